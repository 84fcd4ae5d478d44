"""The bootstrap, for any method that fits observations with error.

``bootstrap(result, replicates=1000)`` returns the same Result with CVs, bias and percentile
intervals added, and ``replicates_of`` gives the refits themselves. See docs/bootstrap.md.
"""

from fishstock.diagnostics.bootstrap.running import bootstrap
from fishstock.estimation.carried import Replicates, replicates_of

__all__ = ["Replicates", "bootstrap", "replicates_of"]

"""The maximum-likelihood VPA of Fournier and Archibald (1982), as Bergh (1986) extended it.

``fit(stock, settings)`` estimates every cohort and a separable fishing mortality from catches
and their ages, with any effort and indices. docs/mlvpa.md gives the equations.
"""

from fishstock.vpa.mlvpa.fitting import fit, validate
from fishstock.vpa.mlvpa.refitting import refitter as refitter
from fishstock.vpa.mlvpa.settings import Block, IndexSettings, Selectivity, Settings

__all__ = ["Block", "IndexSettings", "Selectivity", "Settings", "fit", "validate"]

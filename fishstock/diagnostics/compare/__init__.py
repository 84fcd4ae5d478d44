"""The assessment methods side by side, on like definitions.

``run(stock)`` fits every method that the data allow, and ``of_fits(results)`` compares fits that
exist already. docs/compare.md gives the definitions.
"""

from fishstock.diagnostics.compare.result import Comparison
from fishstock.diagnostics.compare.running import of_fits, run
from fishstock.diagnostics.compare.settings import Reference, Settings

__all__ = ["Comparison", "Reference", "Settings", "of_fits", "run"]

"""Extended survivors analysis. docs/xsa.md gives the equations."""

from fishstock.vpa.tuning import IndexSettings
from fishstock.vpa.xsa.fitting import fit, validate
from fishstock.vpa.xsa.settings import Settings

__all__ = ["IndexSettings", "Settings", "fit", "validate"]

"""Pope and Shepherd's separable VPA. docs/separable.md gives the equations."""

from fishstock.vpa.separable.fitting import fit, validate
from fishstock.vpa.separable.settings import Settings

__all__ = ["Settings", "fit", "validate"]

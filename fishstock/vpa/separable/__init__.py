"""Pope and Shepherd's separable VPA. docs/separable.md gives the equations."""

from fishstock.vpa.separable.fitting import Settings, fit, validate

__all__ = ["Settings", "fit", "validate"]

"""ADAPT: a VPA whose survivors are fitted to indices. docs/adapt.md gives the equations."""

from fishstock.vpa.adapt.fitting import fit, validate
from fishstock.vpa.adapt.settings import IndexSettings, Settings

__all__ = ["IndexSettings", "Settings", "fit", "validate"]

"""The age-structured production model.

``fit(stock, settings)`` steps a population through its recorded catches and fits it to indices
of abundance and to age or length compositions. docs/aspm.md gives the equations.
"""

from fishstock.aspm.fitting import fit, validate
from fishstock.aspm.refitting import refitter as refitter
from fishstock.aspm.settings import (
    Block,
    CatchabilityChange,
    CompositionSettings,
    ExtraMortality,
    IndexSettings,
    LengthClasses,
    Recruitment,
    Selectivity,
    Settings,
)

__all__ = [
    "Block",
    "CatchabilityChange",
    "CompositionSettings",
    "ExtraMortality",
    "IndexSettings",
    "LengthClasses",
    "Recruitment",
    "Selectivity",
    "Settings",
    "fit",
    "validate",
]

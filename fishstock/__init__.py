"""Fish stock assessment.

>>> import fishstock
>>> project = fishstock.load_project("horse-mackerel-2014")
>>> result = project.fit("aspm")
>>> result.converged
True
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from fishstock._version import __version__

if TYPE_CHECKING:
    from fishstock import aspm, dynamics, likelihood, plots
    from fishstock.data import AgeIndex, Composition, Fleet, Growth, Index, Stock, Units
    from fishstock.errors import InputError
    from fishstock.estimation import Check, ConvergenceWarning, DataWarning, Estimate, Prior, Result
    from fishstock.io import Project, list_datasets, load_project, load_result, save_project
    from fishstock.report import save_result

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "data": ("AgeIndex", "Composition", "Fleet", "Growth", "Index", "Stock", "Units"),
    "errors": ("InputError",),
    "estimation": ("Check", "ConvergenceWarning", "DataWarning", "Estimate", "Prior", "Result"),
    "io": ("Project", "list_datasets", "load_project", "load_result", "save_project"),
    "report": ("save_result",),
}

__all__ = [
    "AgeIndex",
    "Check",
    "Composition",
    "ConvergenceWarning",
    "DataWarning",
    "Estimate",
    "Fleet",
    "Growth",
    "Index",
    "InputError",
    "Prior",
    "Project",
    "Result",
    "Stock",
    "Units",
    "__version__",
    "aspm",
    "dynamics",
    "likelihood",
    "list_datasets",
    "load_project",
    "load_result",
    "plots",
    "save_project",
    "save_result",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"fishstock.{home}"), name)
        if name in __all__:
            return importlib.import_module(f"fishstock.{name}")
        raise AttributeError(f"module 'fishstock' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

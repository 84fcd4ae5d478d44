"""Fish stock assessment. ``load_project`` opens a stock, and ``Project.fit`` runs a method."""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use
from fishstock._version import __version__

if TYPE_CHECKING:
    from fishstock import (
        advice,
        aspm,
        diagnostics,
        dynamics,
        ecosystem,
        glm,
        io,
        likelihood,
        plots,
        production,
        recruitment,
        screening,
        vpa,
    )
    from fishstock.data import AgeIndex, Composition, Fleet, Growth, Index, Stock, Units
    from fishstock.errors import InputError
    from fishstock.estimation import Check, ConvergenceWarning, DataWarning, Estimate, Prior, Result
    from fishstock.io import Project, list_datasets, load_project, load_result, save_project
    from fishstock.io.haul_project import HaulProject, load_hauls
    from fishstock.io.studies import Study, load_study
    from fishstock.report import save_result

__all__ = [
    "AgeIndex",
    "Check",
    "Composition",
    "ConvergenceWarning",
    "DataWarning",
    "Estimate",
    "Fleet",
    "Growth",
    "HaulProject",
    "Index",
    "InputError",
    "Prior",
    "Project",
    "Result",
    "Stock",
    "Study",
    "Units",
    "__version__",
    "advice",
    "aspm",
    "diagnostics",
    "dynamics",
    "ecosystem",
    "glm",
    "io",
    "likelihood",
    "list_datasets",
    "load_hauls",
    "load_project",
    "load_result",
    "load_study",
    "plots",
    "production",
    "recruitment",
    "save_project",
    "save_result",
    "screening",
    "vpa",
]

on_first_use(
    __name__,
    {
        "data": ("AgeIndex", "Composition", "Fleet", "Growth", "Index", "Stock", "Units"),
        "errors": ("InputError",),
        "estimation": ("Check", "ConvergenceWarning", "DataWarning", "Estimate", "Prior", "Result"),
        "io": ("Project", "list_datasets", "load_project", "load_result", "save_project"),
        "io.haul_project": ("HaulProject", "load_hauls"),
        "io.studies": ("Study", "load_study"),
        "report": ("save_result",),
    },
)

"""Save an outcome of any kind, with or without its report."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from fishstock.io.folder import Files, check_folder, write_output
from fishstock.io.saved.common import SUMMARY, json_text

# For each class: its module in io.saved, and the function in this package that makes its page.
# They go by name, so that saving one kind imports neither the others nor matplotlib.
_KINDS = {
    "Result": ("assessment", "assessment.assessment_page"),
    "VariantFits": ("variants", "variants.variants_page"),
    "Tabulation": ("tabulation", "tabulation.tabulation_page"),
    "Standardisation": ("cpue", "cpue.cpue_page"),
    "Screening": ("screening", "screening.screening_page"),
    "RecruitFit": ("recruit", "advice.recruit_page"),
    "ReferencePoints": ("refpoints", "advice.refpoints_page"),
    "Projection": ("outlooks", "outlooks.outlook_page"),
    "Evaluation": ("outlooks", "outlooks.outlook_page"),
    "Advice": ("outlooks", "outlooks.outlook_page"),
    "Diagnosis": ("diagnosis", "diagnosis.diagnosis_page"),
    "Comparison": ("comparison", "comparison.comparison_page"),
    "Simulation": ("simulation", "simulation.simulation_page"),
}


def save_result(
    result: object,
    folder: str | Path,
    *,
    report: bool = True,
    inputs: Files | None = None,
    credit: str = "",
    details: Mapping[str, Any] | None = None,
) -> Path:
    """Write what a command's ``--out`` writes: ``summary.json``, the tables and the report.

    All is written or nothing is. An earlier result in the folder is replaced, and any other file
    is left alone. ``load_result`` reads an assessment back.

    Args:
        result: A fit, or whatever else a command's function returns: a standardisation,
            reference points, a projection, a diagnosis and so on.
        folder: Is made if need be.
        report: Whether to draw ``report.html`` and its figures.
        inputs: Further files by name; ``Study.files`` gives those that repeat a projection.
        credit: For the data, at the foot of the report. By default, the stock's ``source``.
        details: Further keys for the summary.
    """
    module, page_function = _kind(result)
    check_folder(Path(folder))
    files = {**import_module(f"fishstock.io.saved.{module}").files(result), **(inputs or {})}
    saved = json.loads(files.get(SUMMARY, "{}"))
    files[SUMMARY] = json_text({**saved, **summary(result), **(details or {})})
    if report:
        place, function = page_function.split(".")
        page = getattr(import_module(f"fishstock.report.{place}"), function)(result)
        files |= replace(page, credit=credit or page.credit).files()
    write_output(Path(folder), files)
    return Path(folder)


def summary(result: object) -> dict[str, Any]:
    """What ``--json`` prints."""
    return import_module(f"fishstock.io.saved.{_kind(result)[0]}").summary(result)


def _kind(result: object) -> tuple[str, str]:
    for kind in type(result).__mro__:
        if kind.__name__ in _KINDS and kind.__module__.startswith("fishstock."):
            return _KINDS[kind.__name__]
    raise TypeError(f"cannot save a {type(result).__name__}; only a {', '.join(_KINDS)}")

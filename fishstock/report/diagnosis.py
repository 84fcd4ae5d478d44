"""The report of a diagnosis: one page of verdicts, then the evidence for each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import pandas as pd

from fishstock.diagnostics.diagnosis import Diagnosis
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic, Verdict
from fishstock.estimation.checks import Check, Status
from fishstock.plots import diagnostics as plots
from fishstock.plots.fits import composition_residuals
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section

_TITLES = {
    "runs_test": "Residuals",
    "retrospective": "Retrospective",
    "hindcast": "Hindcast",
    "leave_one_out": "Leave one index out",
    "jitter": "Jitter",
    "profile": "Likelihood profiles",
    "self_test": "Simulate and refit",
}
# The table that each figure needs, the function that draws it, and its caption.
_FIGURES = {
    "runs_test": (
        "residuals",
        plots.residuals,
        "Observed less fitted: on the log scale for an index, and in bins for a mean age or "
        "length. A small p means long runs of one sign.",
    ),
    "retrospective": (
        "changes",
        plots.retrospective,
        "The fit without its last 1, 2, ... years. Dots on one side of the black line mean that "
        "each year's estimate was later revised the same way.",
    ),
    "hindcast": (
        "predictions",
        plots.hindcast,
        "Each value predicted by a fit that had not seen it. An index at age is drawn as its "
        "geometric mean over ages, and scored age by age.",
    ),
    "leave_one_out": ("changes", plots.leave_one_out, "The fit without each index in turn."),
    "jitter": ("runs", plots.jitter, "Searches from random starts. Below zero is a better fit."),
    "self_test": (
        "errors",
        plots.self_test,
        "Refits to simulated data, against the fit that the data were simulated from. The fit's "
        "stock, with its recruitments, is the truth of every data set.",
    ),
}


def diagnosis_page(diagnosis: Diagnosis) -> Page:
    fit = diagnosis.fit
    verdicts = (*diagnosis.checks, *map(_as_check, diagnosis.verdicts))
    sections = [
        Section("Verdicts", [verdicts]),
        *(Section(_TITLES[name], list(_evidence(d))) for name, d in diagnosis.diagnostics.items()),
        checks_section(fit.checks, "The fit's own checks"),
        notes_section([*fit.notes, *diagnosis.notes]),
    ]
    return Page(
        f"Diagnostics: {diagnosis.title}",
        f"{diagnosis.subtitle}. {fit.stock.description}",
        diagnosis.verdict,
        diagnosis.status,
        sections,
        fit.stock.source,
    )


def _as_check(verdict: Verdict) -> Check:
    """A row of a list of checks. A status that has no colour is shown without one."""
    status = cast(Status, "n/a" if verdict.status == "skipped" else verdict.status)
    threshold = verdict.threshold and f"Threshold: {verdict.threshold}"
    return Check(verdict.name, status, f"{verdict.finding} {verdict.meaning}", threshold)


def _evidence(found: Diagnostic) -> Iterator[Picture | Table]:
    if found.name in _FIGURES:
        table, draw, caption = _FIGURES[found.name]
        if len(found.tables.get(table, ())):
            yield Picture(found.name, draw(found), caption)
    for parameter in found.statistics.get("intervals", ()):
        yield Picture(
            f"profile_{parameter}",
            plots.profile(found, parameter),
            f"The objective with {parameter} held at each value. A component that falls where the "
            "total rises is pulling against the others.",
        )
    if found.name == "runs_test" and "composition_fits" in found.fit.tables:
        caption = "Standardised residuals of the compositions; a bubble's area is its size."
        yield Picture("composition_residuals", composition_residuals(found.fit), caption)
    for caption, text in found.readable().items():
        yield Table(text, caption, folded=len(text) > 12)
    if found.failures:
        reasons = pd.DataFrame({"Reason": dict(found.failures)}).rename_axis("Refit")
        yield Table(reasons, f"Refits that failed: {len(reasons)}.", folded=len(reasons) > 5)

"""The report of a screening."""

from __future__ import annotations

from fishstock.plots import screening as plots
from fishstock.report.page import Page, Picture, Section, Table
from fishstock.screening.result import Screening, readable

_FIGURES = {
    "correlations": (
        plots.correlations,
        "Correlation",
        "Correlation by lag with 95% intervals, and the pairs at the best lag.",
    ),
    "cohorts": (
        plots.cohorts,
        "Through growth and mortality",
        "The correlation of the target with the biomass that the recruits would grow into.",
    ),
    "periodograms": (
        plots.periodograms,
        "Highest peaks",
        "Periodograms. A dash is the 5% level for a peak of that rank. A dot marks a peak that "
        "passes it, if every higher peak does too.",
    ),
    "coherency": (
        plots.coherency,
        "Coherency",
        "Agreement at each period, whatever the lag. One period in 20 passes the line by chance.",
    ),
}
_TABLES = {
    "Correlation": "Intervals and p allow for autocorrelation, but not for the number of lags.",
    "Through growth and mortality": "The best spans of ages, all judged on the same years.",
    "Highest peaks": "Each series' highest peak, and any others that are significant.",
}


def screening_page(result: Screening, credit: str = "") -> Page:
    tables, settings = readable(result), result.settings
    changes = {
        "corrected for seabird numbers": settings.candidate_birds or settings.target_birds,
        "logged": settings.log,
        "detrended": settings.detrend,
    }
    made = ", ".join(name for name, done in changes.items() if done)
    caption = f"The series{f' ({made})' if made else ''}."
    sections = [
        Section("Series", [Picture("series", plots.series(result), caption)]),
        Section("Checks", [*([result.checks] if result.checks else []), *result.notes]),
    ]
    for name, (draw, title, caption) in _FIGURES.items():
        if not getattr(result, name).empty:
            table = [Table(tables[title], _TABLES[title])] if title in tables else []
            sections.append(Section(title, [Picture(name, draw(result), caption), *table]))
    is_clean = all(check.status == "pass" for check in result.checks)
    return Page(
        result.title,
        "Screening of a candidate index",
        result.verdict,
        "pass" if is_clean and not result.verdict.startswith("No") else "warn",
        sections,
        credit,
    )

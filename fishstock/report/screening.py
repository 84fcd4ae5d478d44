"""The report of a screening."""

from __future__ import annotations

from fishstock.plots import screening as plots
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section
from fishstock.screening.result import Screening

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


def screening_page(result: Screening) -> Page:
    tables = result.readable()
    sections = [
        Section("Series", [Picture("series", plots.series(result), "The series as analysed.")]),
        checks_section(result.checks),
        notes_section(result.notes),
    ]
    for name, (draw, title, caption) in _FIGURES.items():
        if not getattr(result, name).empty:
            table = [Table(tables[title], _TABLES[title])] if title in tables else []
            sections.append(Section(title, [Picture(name, draw(result), caption), *table]))
    return Page(
        result.title,
        result.subtitle,
        result.verdict,
        "warn" if result.linked is False else result.status,
        sections,
    )

"""The reports of a stock-recruit fit and of reference points."""

from __future__ import annotations

from collections.abc import Sequence

from fishstock.advice.refpoints import ReferencePoints
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.text import number
from fishstock.plots import advice as plots
from fishstock.recruitment import RecruitFit
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section


def recruit_page(fit: RecruitFit) -> Page:
    pairs = fit.pairs.map(number).rename_axis("Year class")
    pairs.columns = ["Spawning biomass", "Recruits", "Fitted median", "Log residual"]
    sections = [
        Section("The curves", _curves(fit)),
        Section("Estimates", [*_tables(fit), Table(pairs, "The pairs", folded=True)]),
    ]
    return _page(f"{fit.title}: stock and recruitment", fit, sections)


def refpoints_page(points: ReferencePoints) -> Page:
    caption = "What constant fishing would give. A point beyond the right-hand edge is not marked."
    sections = [
        Section("Reference points", _tables(points)),
        Section("Equilibria", [Picture("equilibria", plots.equilibria(points), caption)]),
    ]
    if len(points.risk):
        risks = (
            points.risk.set_index("catch").map("{:.1%}".format).rename(index=lambda c: number(c, 4))
        )
        risks.columns = ["Risk", "Monte Carlo SE", "Runs in which the catch fell short"]
        caption = "The risk of each constant catch. The band is its Monte Carlo interval."
        figure = Picture("risk", plots.collapse_risk(points), caption)
        table = Table(risks.rename_axis("Catch"), "Risk by catch", folded=True)
        sections.append(Section("Risk", [figure, table]))
    if points.recruit:
        items = [f"{points.recruit.subtitle}.", *_curves(points.recruit), *_tables(points.recruit)]
        sections.append(Section("Stock and recruitment", items))
    return _page(f"{points.title}: reference points", points, sections)


def _curves(fit: RecruitFit) -> list[Picture]:
    centre = "Median" if fit.settings.bias_correction == "none" else "Mean"
    return [
        Picture(
            "stock_recruit",
            plots.recruit_curves(fit),
            f"{centre} recruitment under each curve, against the biomass that spawned it.",
        ),
        Picture(
            "recruit_residuals",
            plots.recruit_residuals(fit),
            "Residuals from the chosen curve. Runs of one sign suggest autocorrelation, or a "
            "change in productivity.",
        ),
    ]


def _tables(analysis: Analysis) -> list[Table | str]:
    tables = [Table(table, f"{caption}.") for caption, table in analysis.readable().items()]
    return [*tables, *analysis.remarks()]


def _page(title: str, analysis: Analysis, sections: Sequence[Section]) -> Page:
    closing = [
        checks_section(analysis.checks),
        notes_section(analysis.notes),
    ]
    subtitle = f"{analysis.subtitle}."
    return Page(title, subtitle, analysis.verdict, analysis.status, [*sections, *closing])

"""The report of one fit. A section appears if the result has what it needs."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from fishstock import plots
from fishstock.errors import spans
from fishstock.estimation import summary
from fishstock.estimation.checks import Check
from fishstock.estimation.quantities import HEADLINE, label, worded
from fishstock.estimation.result import Result
from fishstock.estimation.text import number
from fishstock.report.extras import extra_sections
from fishstock.report.page import Page, Picture, Section, Table, notes_section


def assessment_page(result: Result) -> Page:
    """Status and checks first. The sections of ``report.extras`` go before the closing tables."""
    stock = result.stock
    sections = [
        Section("Status and checks", list(_status(result))),
        notes_section(result.notes),
        Section("Catches", list(_catches(result))),
        Section("Biomass, recruitment and fishing", list(_series(result))),
        Section("Fits to the catch and effort", list(_fishing(result))),
        Section("Fits to the indices", list(_indices(result))),
        Section("Fits to the compositions", list(_compositions(result))),
        Section("Selectivity", list(_selectivity(result))),
        Section("Productivity", list(_productivity(result))),
        *extra_sections(result),
        Section("Estimates", list(_tables(result))),
    ]
    subtitle = f"{summary.subtitle(result)}. {stock.description}"
    return Page(
        result.title, subtitle, summary.verdict(result), result.status, sections, stock.source
    )


def _has(result: Result, *series: str) -> bool:
    table = result.timeseries
    return all(name in table and table[name].notna().any() for name in series)


def _status(result: Result) -> Iterator[str | Table | tuple[Check, ...]]:
    if result.converged and "ssb_over_ssb_msy_final" in result.estimates.index:
        yield _in_words(result)
    headline = summary.labelled(result, HEADLINE)
    if not headline.empty:
        caveat = " Intervals take the fixed inputs, such as M, as exact." * (headline.shape[1] > 1)
        yield Table(headline, f"The main estimates.{caveat}")
    if result.checks:
        yield result.checks


def _in_words(result: Result) -> str:
    def sentence(subject: str, name: str) -> str:
        value, lower, upper = (result.estimates[end][name] for end in ("value", "lower", "upper"))
        doubt = ", but its interval includes that level" if lower < 1 < upper else ""
        side = "above" if value > 1 else "below"
        return f"{subject} is {side} its level at MSY ({number(value)} times it){doubt}."

    text = sentence(f"Spawning biomass in {summary.final_year(result)}", "ssb_over_ssb_msy_final")
    if "intensity_over_msy_final" in result.estimates.index:
        year = result.stock.years[-1]
        text += " " + sentence(f"Fishing intensity in {year}", "intensity_over_msy_final")
    return worded(text, result.method)


def _catches(result: Result) -> Iterator[Picture]:
    if _has(result, "catch"):
        recorded = "catches" in result.tables or result.numbers.empty
        if "catch_fits" in result.tables:
            recorded |= any(fleet.catch is not None for fleet in result.stock.fleets.values())
        caption = (
            "Recorded catches." if recorded else "Catches: numbers × weight, summed over ages."
        )
        yield Picture("catches", plots.catches(result), caption)


def _series(result: Result) -> Iterator[Picture]:
    if _has(result, "ssb"):
        levels = " K is its unfished level, and MSYL the level that gives MSY."
        caption = "Spawning biomass." + levels * ("ssb_msy" in result.estimates.index)
        yield Picture("biomass", plots.biomass(result), worded(caption, result.method))
    if _has(result, "recruits"):
        caption = "Recruitment."
        if "stock_recruit" in result.tables:
            pairs = result.tables["stock_recruit"]
            if held := spans(pairs.loc[pairs["residual"].isna(), "year"]):
                caption += (
                    f" In {held} it is held to the stock-recruit curve, so the interval there "
                    "leaves out its variation from year to year."
                )
        yield Picture("recruitment", plots.recruitment(result), caption)
    if _has(result, "f"):
        caption = "Instantaneous fishing mortality, all fleets together."
        if result.fishing_mortality.empty:
            caption = "Catch / biomass at the start of the year."
        yield Picture("fishing_mortality", plots.fishing_mortality(result), caption)


def _fishing(result: Result) -> Iterator[Picture]:
    if "catch_fits" in result.tables:
        yield Picture(
            "fishing_fits",
            plots.fishing_fits(result),
            "Bars are 95% ranges of the error that the fit assumes. Each year has an F of its own, "
            "so the catch is missed only where the ages or the effort pull against it.",
        )


def _indices(result: Result) -> Iterator[Picture]:
    if "index_fits" in result.tables:
        yield Picture(
            "index_fits",
            plots.index_fits(result),
            "Indices and their fits. Bars are 95% ranges of the observation error that the fit "
            "assumes, cut off where very long. Runs of residuals of one sign suggest a misfit.",
        )


def _compositions(result: Result) -> Iterator[Picture]:
    if "composition_fits" not in result.tables:
        return
    for name, rows in result.tables["composition_fits"].groupby("composition", sort=False):
        size = 1 / (1 / rows.groupby("year")["effective_sample_size"].first()).mean()
        caption = (
            f"Proportions at {rows['by'].iloc[0]} in '{name}'. The misfit is that of samples of "
            f"about {number(size, 2)} fish (the harmonic mean of the effective sample sizes)."
        )
        yield Picture(f"composition_{name}", plots.composition_fits(result, str(name)), caption)
    yield Picture(
        "composition_residuals",
        plots.composition_residuals(result),
        "Standardised residuals; a bubble's area is its size. Rows of one sign point to "
        "selectivity or growth, and diagonals to a cohort.",
    )


def _selectivity(result: Result) -> Iterator[Picture]:
    if "selectivity" in result.tables:
        yield Picture(
            "selectivity",
            plots.selectivity(result),
            "Selectivity by fleet and period, with 95% intervals where it is estimated.",
        )


def _productivity(result: Result) -> Iterator[Picture]:
    if "stock_recruit_curve" in result.tables:
        caption = "Recruits against the spawning biomass that produced them."
        yield Picture("stock_recruit", plots.stock_recruit(result), caption)
    by_age = not result.fishing_mortality.empty
    if "yield_curve" in result.tables:
        caption = "Equilibrium catch" + ", with the last year's biology and selectivity" * by_age
        caption += "."
        yield Picture("yield_curve", plots.yield_curve(result), caption)
    if _has(result, "ssb_over_ssb_msy", "intensity_over_msy"):
        spr = (
            " SPR is the share of a recruit's unfished spawning that a year's fishing leaves, "
            "which stays comparable when the mix of fleets changes."
        )
        yield Picture("kobe", plots.kobe(result), "Kobe plot." + spr * by_age)


def _tables(result: Result) -> Iterator[Table]:
    if result.objective is not None:
        parts = {**result.components, "Total": result.objective}
        table = pd.DataFrame({"Value": {name: f"{value:.3f}" for name, value in parts.items()}})
        yield Table(table, "The objective, by component.")
    others = [name for name in result.estimates.index if name not in (*HEADLINE, "iterations")]
    if others:
        yield Table(
            summary.labelled(result, others), "Other estimates. Those without an error are fixed."
        )
    if len(result.parameters):
        yield Table(summary.readable(result.parameters), "Every parameter", folded=True)
    series = result.timeseries
    names = [name for name in ("ssb", "recruits", "catch", "f", "depletion") if name in series]
    labels = {name: label(name, result.stock, method=result.method) for name in names}
    table = series[names].map(number).rename(columns=labels)
    yield Table(table.rename_axis("Year"), "Time series", folded=True)

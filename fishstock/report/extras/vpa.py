"""The sections of the VPA family: the record of steps, tuning, residuals and tables at age."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from fishstock.estimation.result import Result
from fishstock.estimation.text import number
from fishstock.plots import vpa
from fishstock.report.page import Picture, Section, Table

_FAMILY = ("cohort", "vpa", "separable", "xsa", "adapt")


def sections(result: Result) -> Iterator[Section]:
    yield Section("How the inputs were set", list(_steps(result)))
    yield Section("Sensitivity", list(_sensitivity(result)))
    yield Section("The separable model", list(_separable(result)))
    yield Section("Fits to the indices at age", list(_indices(result)))
    yield Section("Survivors", list(_survivors(result)))
    yield Section("Numbers and F at age", list(_at_age(result)))


def _text(table: pd.DataFrame, index: str, names: dict[str, str]) -> pd.DataFrame:
    """The named columns that the table has, under their headings, as text."""
    shown = table.set_index(index).rename_axis(index.replace("_", " ").capitalize())
    shown = shown[[name for name in names if name in shown]].rename(columns=names)
    return shown.map(lambda cell: number(cell) if isinstance(cell, float) else str(cell))


def _steps(result: Result) -> Iterator[Table | Picture]:
    if "steps" not in result.tables:
        return
    steps = result.tables["steps"]
    names = {"procedure": "Procedure", "detail": "What it set", "terminal_f": "Terminal F"}
    yield Table(_text(steps, "step", names), "Each procedure, in the order in which it was used.")
    inputs = result.tables["step_inputs"]
    for name, label, caption in (
        ("partial_recruitment", "Age", "Partial recruitment after each step"),
        ("oldest_f", "Year", "F at the oldest age after each step"),
    ):
        table = inputs[inputs["input"] == name].pivot(
            index="age_or_year", columns="step", values="value"
        )
        table = (
            table.map(number)
            .rename(columns="Step {}".format)
            .rename_axis(index=label, columns=None)
        )
        yield Table(table, caption, folded=True)
    if "tuning" in result.tables:
        caption = "The last tuning. A flat R² means that the series hardly fixes the terminal F."
        yield Picture("tuning", vpa.tuning(result), caption)


def _sensitivity(result: Result) -> Iterator[Picture]:
    if "sensitivity" in result.tables:
        yield Picture(
            "sensitivity",
            vpa.sensitivity(result),
            "Where cumulative F is above 2, a cohort's terminal F hardly matters. The error from M "
            "grows backwards along a cohort.",
        )


def _separable(result: Result) -> Iterator[Picture]:
    if "catch_ratios" in result.tables:
        yield Picture(
            "separable",
            vpa.separable_effects(result),
            "Year and age effects, and residuals of the log catch ratios (filled is positive).",
        )
        yield Picture(
            "separable_surface",
            vpa.separable_surface(result),
            "The fit at other terminal values. Where it is pale, the catches cannot tell them "
            "apart. A blank cell has no solution.",
        )


def _indices(result: Result) -> Iterator[Picture | Table]:
    if "age_index_fits" not in result.tables:
        return
    yield Picture(
        "age_index_residuals",
        vpa.age_index_residuals(result),
        "Standardised log residuals. A column of one sign is a year effect, and a trend along a "
        "row is a change in catchability.",
    )
    if "catchability" in result.tables:
        yield Picture("catchability", vpa.catchability(result), "Constant catchabilities by age.")
        table = result.tables["catchability"]
        table["age"] = [f"{age:g}" if age >= 0 else "all" for age in table["age"]]
        names = {"age": "Age", "model": "Model", "log_q": "ln q", "log_q_se": "SE of ln q"}
        names |= {"slope": "Slope", "se": "Log SE", "count": "Values"}
        yield Table(_text(table, "index", names), "Catchabilities", folded=True)


def _survivors(result: Result) -> Iterator[Table]:
    if "survivor_estimates" not in result.tables:
        return
    survivors, estimates = result.tables["survivors"], result.tables["survivor_estimates"]
    latest = survivors[survivors["year"] == result.stock.years[-1]].iloc[::-1]
    names = {"survivors": "Survivors", "internal_se": "Internal SE", "external_se": "External SE"}
    table = _text(latest, "age", names)
    shares = estimates.groupby(["year_class", "source"], sort=False)["share"].sum().unstack()
    for source, share in shares.reindex(latest["year_class"]).fillna(0).items():
        table[str(source).replace("_shrinkage", " shrinkage").replace("f shr", "F shr")[:24]] = [
            f"{part:.0%}" for part in share
        ]
    yield Table(
        table,
        f"Fish alive at the end of {result.stock.years[-1]} ({result.stock.units.numbers}), their "
        "log SEs, and each source's share of the weight. These SEs take the catches and "
        "catchabilities as exact.",
    )
    names = {"source": "Source", "age": "Age", "survivors": "Survivors", "share": "Share"}
    recent = estimates[estimates["year_class"].isin(latest["year_class"])]
    recent = recent.sort_values("year_class", ascending=False, kind="stable")
    yield Table(_text(recent, "year_class", names), "Every estimate of them", folded=True)


def _at_age(result: Result) -> Iterator[Picture | Table]:
    if result.method not in _FAMILY:
        return
    yield Picture("f_at_age", vpa.f_at_age(result), "Fishing mortality by year and age.")
    for table, caption in (
        (result.numbers, f"Numbers at the start of the year ({result.stock.units.numbers})"),
        (result.fishing_mortality, "Fishing mortality (per year)"),
    ):
        yield Table(table.map(number).rename_axis(index="Year", columns=None), caption, folded=True)

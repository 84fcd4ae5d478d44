"""Results in words and short tables, for terminals, notebooks and reports."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from fishstock.errors import spans
from fishstock.estimation.checked import check_lines, notebook_html, verdict_of
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.quantities import HEADLINE, label
from fishstock.estimation.text import number

if TYPE_CHECKING:
    from fishstock.estimation.result import Result


def final_year(result: Result) -> int:
    """The last year with a spawning biomass, or else the last of the catches."""
    series = result.timeseries
    known = series["ssb"].dropna() if "ssb" in series else ()
    return int(series["ssb"].dropna().index[-1]) if len(known) else result.stock.years[-1]


def verdict(result: Result) -> str:
    """One sentence on whether the fit can be used."""
    if result.converged and "steps" in result.tables and result.objective is None:
        # A back-calculation returns an answer for any inputs, so there is little to converge.
        warned = [check.name for check in result.checks if check.status == "warn"]
        caveat = f"with warnings: {', '.join(warned)}" if warned else "and only as good as they are"
        return f"Calculated from the inputs in its record of steps, {caveat}."
    return verdict_of(result, "these estimates")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table of ``value``, ``se``, ``lower`` and ``upper`` as text, without empty columns."""
    rows = {}
    for name, (value, se, lower, upper) in table[["value", "se", "lower", "upper"]].iterrows():
        known = se > 0
        rows[name] = [
            number(value),
            number(se) if known else "",
            f"{number(lower)} to {number(upper)}" if known else "",
        ]
    columns = ["Estimate", "SE", f"{LEVEL:.0%} interval"]
    text = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    if "bootstrap_cv" in table.columns:
        text = text.assign(**_bootstrap_columns(table)).drop(columns="SE")
        text.insert(1, "CV", _percent((table["se"] / table["value"]).where(table["se"] > 0)))
    return text.loc[:, (text != "").any()]


def _bootstrap_columns(table: pd.DataFrame) -> dict[str, list[str]]:
    ends = zip(table["bootstrap_lower"], table["bootstrap_upper"], strict=True)
    return {
        "Bootstrap CV": _percent(table["bootstrap_cv"]),
        "Bias": _percent(table["bootstrap_bias"], "+"),
        "Bootstrap interval": [
            "" if pd.isna(a) else f"{number(a)} to {number(b)}" for a, b in ends
        ],
    }


def _percent(shares: pd.Series[float], sign: str = "") -> list[str]:
    return ["" if pd.isna(share) else f"{share:{sign}.0%}" for share in shares]


def _bootstrap_lines(result: Result) -> list[str]:
    return [c.message for c in result.checks if c.name == "bootstrap" and c.status == "pass"]


def labelled(result: Result, names: Iterable[str]) -> pd.DataFrame:
    """Those of the named estimates that a result has, as text under their labels."""
    estimates, year = result.estimates, final_year(result)
    table = estimates.loc[[name for name in names if name in estimates.index]]
    return readable(
        table.rename(index=lambda name: label(name, result.stock, year, method=result.method))
    )


def step_lines(result: Result) -> list[str]:
    """Which procedure set which input, for a method that keeps such a record."""
    if "steps" not in result.tables:
        return []
    steps = result.tables["steps"][["step", "procedure", "detail"]]
    return [f"{step}. {name}: {text}" for step, name, text in steps.itertuples(index=False)]


def as_text(result: Result, *, checks: bool = True) -> str:
    """The summary that a terminal shows; without ``checks`` it only names those that failed."""
    table = labelled(result, HEADLINE)
    lines = [result.title, subtitle(result), verdict(result)]
    lines += [textwrap.fill(line, 96) for line in _bootstrap_lines(result)]
    if checks:
        lines += [
            textwrap.fill(line, 96, subsequent_indent="  ") for line in check_lines(result.checks)
        ]
    if steps := step_lines(result):
        lines += ["", *(textwrap.fill(line, 96, subsequent_indent="   ") for line in steps)]
    if not table.empty:
        lines += ["", table.to_string(col_space=10), *_f_lines(result)]
    return "\n".join(lines)


def as_html(result: Result) -> str:
    """The summary that a notebook shows."""
    lines = [subtitle(result), verdict(result), *check_lines(result.checks), *result.notes]
    lines += _bootstrap_lines(result) + step_lines(result) + _f_lines(result)
    return notebook_html(result.title, lines, {"": labelled(result, HEADLINE)})


def side_by_side(results: Mapping[str, Result]) -> pd.DataFrame:
    """One column of text for each fit: the objective by component, then estimates with CVs."""
    columns = {}
    for name, result in results.items():
        column = {"Converged": "yes" if result.converged else "NO"}
        warned = [check.name for check in result.checks if check.status == "warn"]
        column["Warnings"] = str(len(warned) or "none")
        if result.objective is not None:
            column["Parameters"] = str(len(result.covariance))
            column["-ln L: total"] = f"{result.objective:.2f}"
        column |= {f"-ln L: {part}": f"{value:.2f}" for part, value in result.components.items()}
        year = final_year(result)
        for quantity, (value, se) in result.estimates[["value", "se"]].iterrows():
            cv = f" ({se / value:.2f})" if se > 0 and value else ""
            column[label(str(quantity), result.stock, year, method=result.method)] = (
                number(value) + cv
            )
        columns[name] = column
    rows = _in_order([list(column) for column in columns.values()])
    return pd.DataFrame(columns).reindex(rows).fillna("")


def _in_order(lists: list[list[str]]) -> list[str]:
    """The union of several lists, each new item placed after its predecessor."""
    merged: list[str] = []
    for items in lists:
        position = 0
        for item in items:
            if item not in merged:
                merged.insert(position, item)
            position = merged.index(item) + 1
    return merged


def subtitle(result: Result) -> str:
    text = f"Method: {result.method}, {spans(result.stock.years)}"
    if result.objective is not None:
        text += f", {len(result.covariance)} parameters, objective {result.objective:.3f}"
    return text


def _f_lines(result: Result) -> list[str]:
    """Which F summarises a year: working groups expect a mean over ages."""
    if result.fishing_mortality.empty or result.stock.catch_numbers is None:
        return []
    if (ages := result.stock.f_ages) is None:
        return ["Fishing mortality is the highest at any age; stock.f_ages gives a mean instead."]
    return [f"Fishing mortality is the mean over ages {spans(range(ages[0], ages[1] + 1))}."]

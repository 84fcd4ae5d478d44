"""What a screening returns."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.estimation.checks import Check
from fishstock.estimation.quantities import number
from fishstock.estimation.summary import check_lines
from fishstock.screening.settings import Settings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Screening(Frozen):
    """The evidence that a candidate series follows a target. A table that was not made is empty.

    Attributes:
        names: The name of the ``candidate`` and, if there is one, of the ``target``.
        inputs: By year: the series as they were given.
        series: By year: the series as they were analysed, and any ``predicted`` adult biomass.
        outliers: The years of the candidate's outliers.
        correlations: By lag, with and without those outliers.
        lag: The lag with the highest correlation.
        periodograms: By series and period.
        coherency: By period.
        cohorts: By youngest and oldest age: the correlation of predicted biomass and the target.
        verdict: The finding, in a sentence.
    """

    names: Mapping[str, str]
    settings: Settings
    inputs: pd.DataFrame
    series: pd.DataFrame
    outliers: tuple[int, ...]
    correlations: pd.DataFrame
    lag: int | None
    periodograms: pd.DataFrame
    coherency: pd.DataFrame
    cohorts: pd.DataFrame
    verdict: str
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return " against ".join(self.names.values())

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        lines = [self.verdict, *check_lines(self.checks), *self.notes]
        text = "<br>".join(map(html.escape, lines))
        tables = "".join(t.to_html(border=0) for t in readable(self).values())
        return f"<div><strong>{html.escape(self.title)}</strong><p>{text}</p>{tables}</div>"


def p_text(value: float) -> str:
    return "-" if pd.isna(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


def readable(result: Screening) -> dict[str, pd.DataFrame]:
    """The main tables as text, by heading."""
    found = {}
    if not result.correlations.empty:
        table = _correlations(result.correlations)
        if result.outliers:
            table["r without outliers"] = result.correlations["r_without"].map(_r_text)
            table["p without"] = result.correlations["p_value_without"].map(p_text)
        found["Correlation"] = table.rename_axis("Lag")
    if not result.cohorts.empty:
        best = result.cohorts.nlargest(5, "r")
        ages = pd.Index([f"{youngest}-{oldest}" for youngest, oldest in best.index], name="Ages")
        found["Through growth and mortality"] = _correlations(best).set_axis(ages)
    if not result.periodograms.empty:
        peaks = result.periodograms.reset_index().dropna(subset="p_value")
        peaks = peaks[peaks["significant"] | (peaks["rank"] == 1)].sort_values(["series", "rank"])
        columns = {
            "Rank": peaks["rank"].map(str),
            "Period": peaks["period"].map(number),
            "Share": peaks["share"].map("{:.3f}".format),
            "5% level": peaks["critical"].map("{:.3f}".format),
            "p": peaks["p_value"].map(p_text),
        }
        names = pd.Index([result.names[role] for role in peaks["series"]], name="Series")
        found["Highest peaks"] = pd.DataFrame(columns).set_axis(names)
    return found


def as_text(result: Screening, *, checks: bool = True) -> str:
    """The summary that a terminal shows."""
    lines = [result.title, result.verdict, *(check_lines(result.checks) if checks else [])]
    lines = [textwrap.fill(line, 96) for line in lines]
    for heading, table in readable(result).items():
        lines += ["", heading, table.reset_index().to_string(index=False, col_space=6)]
    if not result.coherency.empty:
        periods = result.coherency.index[result.coherency["significant"]]
        where = f"{', '.join(map(number, periods))} years" if len(periods) else "no period"
        lines += ["", textwrap.fill(f"Coherent, at the 5% level, at {where}.", 96)]
    return "\n".join(lines)


def _r_text(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:.2f}"


def _correlations(table: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "Pairs": table["pairs"].map(str),
        "r": table["r"].map(_r_text),
        "95% interval": table["lower"].map(_r_text) + " to " + table["upper"].map(_r_text),
        "p": table["p_value"].map(p_text),
    }
    return pd.DataFrame(columns).replace("- to -", "-")

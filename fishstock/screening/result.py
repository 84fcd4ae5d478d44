"""What a screening returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fishstock.estimation.analysis import Analysis
from fishstock.estimation.text import number
from fishstock.screening.settings import Settings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Screening(Analysis):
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
        linked: Whether the candidate follows the target, both with its outliers and without.
            None without a target.
        finding: The same in words, which is also the ``verdict``.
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
    linked: bool | None
    finding: str

    @property
    def subtitle(self) -> str:
        settings = self.settings
        changes = {
            "corrected for seabird numbers": settings.candidate_birds or settings.target_birds,
            "logged": settings.log,
            "detrended": settings.detrend,
        }
        made = ", ".join(name for name, done in changes.items() if done)
        return "Screening of a candidate index" + f" ({made})" * bool(made)

    @property
    def verdict(self) -> str:
        return self.finding

    def readable(self) -> dict[str, pd.DataFrame]:
        """The main tables as text, by heading."""
        found = {}
        if not self.correlations.empty:
            table = _correlations(self.correlations)
            if self.outliers:
                table["r without outliers"] = self.correlations["r_without"].map(_r_text)
                table["p without"] = self.correlations["p_value_without"].map(p_text)
            found["Correlation"] = table.rename_axis("Lag")
        if not self.cohorts.empty:
            best = self.cohorts.nlargest(5, "r")
            ages = pd.Index(
                [f"{youngest}-{oldest}" for youngest, oldest in best.index], name="Ages"
            )
            found["Through growth and mortality"] = _correlations(best).set_axis(ages)
        if not self.periodograms.empty:
            peaks = self.periodograms.reset_index().dropna(subset="p_value")
            peaks = peaks[peaks["significant"] | (peaks["rank"] == 1)].sort_values(
                ["series", "rank"]
            )
            columns = {
                "Rank": peaks["rank"].map(str),
                "Period": peaks["period"].map(number),
                "Share": peaks["share"].map("{:.3f}".format),
                "5% level": peaks["critical"].map("{:.3f}".format),
                "p": peaks["p_value"].map(p_text),
            }
            names = pd.Index([self.names[role] for role in peaks["series"]], name="Series")
            found["Highest peaks"] = pd.DataFrame(columns).set_axis(names)
        return found

    def remarks(self) -> list[str]:
        if self.coherency.empty:
            return []
        periods = self.coherency.index[self.coherency["significant"]]
        if not len(periods):
            return ["Not coherent at any period, at the 5% level."]
        text = f"Coherent, at the 5% level, at {', '.join(map(number, periods))} years."
        return [text + " That may rest on the outliers." * bool(self.outliers)]


def p_text(value: float) -> str:
    return "-" if pd.isna(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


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

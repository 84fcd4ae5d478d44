"""What a simulation test found."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.diagnostics.simulate.settings import Settings
from fishstock.estimation.checks import Check
from fishstock.estimation.quantities import label, number

_HEADINGS = {
    "bias": "Bias",
    "median_bias": "Median bias",
    "cv": "CV",
    "cv_with_failures": "With failed fits",
    "delta_cv": "Delta CV",
    "coverage": "Coverage",
    "bootstrap_cv": "Bootstrap CV",
    "bootstrap_coverage": "Bootstrap coverage",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation(Frozen):
    """Estimates from many samples, set against the truth.

    Attributes:
        stock: The data that the test was given.
        settings: Those of the test, with the truth and the methods filled in.
        method_settings: Those of each method that took part.
        truth: Where the truth came from, in a few words.
        performance: A row for each method, quantity and year. See ``performance``.
        fits: Every estimate of every sample, and whether its fit ``converged``.
        failures: The ``method``, ``replicate`` and ``reason`` of each fit that was left out.
        notes: What was left out, or could not be tested.
    """

    stock: Stock
    settings: Settings
    method_settings: Mapping[str, Schema]
    truth: str
    performance: pd.DataFrame
    fits: pd.DataFrame
    failures: pd.DataFrame
    last_year: int
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.stock.name}: simulation test"

    @property
    def kept(self) -> dict[str, int]:
        """For each method, the number of fits that passed their checks."""
        failed = self.failures["method"]
        total = self.settings.replicates
        return {name: total - int((failed == name).sum()) for name in self.settings.methods}

    @property
    def converged(self) -> bool:
        """Whether every method has enough fits to have a CV."""
        return min(self.kept.values()) > 1

    @property
    def subtitle(self) -> str:
        settings = self.settings
        return (
            f"{settings.replicates:,} samples of {self.truth}, stage {settings.stage.upper()}, "
            f"seed {settings.seed}. Intervals are nominally {settings.level:.0%}."
        )

    def headline(self, method: str) -> pd.DataFrame:
        """The last year, and the estimates that are not time series, as text."""
        table = self.performance
        recent = (table["year"] == self.last_year).fillna(True)
        return self.readable(table[(table["method"] == method) & recent])

    def readable(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of ``performance`` as text, without the columns that are empty."""
        text = pd.DataFrame({"Truth": rows["truth"].map(number)})
        if np.allclose(rows["cv"], rows["cv_with_failures"], equal_nan=True):
            rows = rows.drop(columns="cv_with_failures")
        for column, heading in _HEADINGS.items():
            if column in rows and rows[column].notna().any():
                form = "{:+.1%}" if column.endswith("bias") else "{:.0%}"
                text[heading] = ["" if np.isnan(v) else form.format(v) for v in rows[column]]
        text.index = pd.Index(
            label(name, self.stock) + ("" if pd.isna(year) else f", {year}")
            for name, year in zip(rows["quantity"], rows["year"], strict=True)
        )
        return text

    def _parts(self) -> dict[str, pd.DataFrame]:
        total = self.settings.replicates
        return {
            f"{name}: {kept:,} of {total:,} fits passed their checks": self.headline(name)
            for name, kept in self.kept.items()
        }

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self, *, checks: bool = True) -> str:
        parts = [
            f"{title}\n{t.to_string()}" if len(t) else title for title, t in self._parts().items()
        ]
        return "\n\n".join([f"{self.title}\n{self.subtitle}", *parts])

    def _repr_html_(self) -> str:
        parts = [
            f"<p>{html.escape(title)}</p>{t.to_html(border=0)}"
            for title, t in self._parts().items()
        ]
        text = "<br>".join(map(html.escape, [self.subtitle, *self.notes]))
        title = html.escape(self.stock.name)
        return f"<div><strong>{title}: simulation test</strong><p>{text}</p>{''.join(parts)}</div>"


def performance(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Summarise the fits that converged, for each method, quantity and year.

    ``bias``, ``median_bias`` and ``rmse`` are shares of the truth, and ``cv`` is a share of the
    mean. ``cv_with_failures`` counts the other fits too. ``delta_cv`` is the median of the CVs
    that the fits claimed, and ``coverage`` the share of their intervals that held the truth.
    ``bootstrap_cv`` and ``bootstrap_coverage`` are the same for the bootstrap, and
    ``bootstrap_cv_sd`` is how much its CV varies from sample to sample.
    """
    keys, z = ["method", "quantity", "year"], NormalDist().inv_cdf(0.5 + level / 2)
    with np.errstate(all="ignore"):
        claimed = (fits["se"] / fits["estimate"]).where(fits["se"] > 0)
        table = fits.assign(
            error=fits["estimate"] / fits["truth"] - 1,
            squared=(fits["estimate"] / fits["truth"] - 1) ** 2,
            claimed=claimed,
            held=(np.abs(np.log(fits["estimate"] / fits["truth"])) <= z * claimed) + 0 * claimed,
        )
    if "bootstrap_cv" in table:
        held = table["truth"].between(table["bootstrap_lower"], table["bootstrap_upper"])
        table["bootstrap_held"] = held + 0 * table["bootstrap_cv"]
    every = table.groupby(keys, sort=False, dropna=False)["estimate"]
    spread = every.transform("std") / every.transform("mean")
    groups = table.assign(spread=spread)[table["converged"]].groupby(keys, sort=False, dropna=False)
    columns = {
        "truth": groups["truth"].first(),
        "fits": groups["estimate"].count(),
        "mean": groups["estimate"].mean(),
        "bias": groups["error"].mean(),
        "median_bias": groups["error"].median(),
        "cv": groups["estimate"].std() / groups["estimate"].mean(),
        "rmse": groups["squared"].mean() ** 0.5,
        "cv_with_failures": groups["spread"].first(),
        "delta_cv": groups["claimed"].median(),
        "coverage": groups["held"].mean(),
    }
    if "bootstrap_cv" in table:
        several = groups["bootstrap_cv"].count() > 1
        columns |= {
            "bootstrap_cv": groups["bootstrap_cv"].median(),
            "bootstrap_cv_sd": groups["bootstrap_cv"].std(),
            "bootstrap_coverage": groups["bootstrap_held"].mean().where(several),
        }
    summary = pd.DataFrame(columns).reset_index()
    # An input that a method holds fixed is not an estimate.
    return summary[summary["year"].notna() | (summary["cv"] > 1e-12)].reset_index(drop=True)

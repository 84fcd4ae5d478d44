"""What a simulation test found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.diagnostics.simulate.settings import Settings
from fishstock.estimation.checked import Checked, notebook_html
from fishstock.estimation.checks import Status
from fishstock.estimation.quantities import label
from fishstock.estimation.text import number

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
class Simulation(Checked):
    """Estimates from many samples, set against the truth.

    Attributes:
        stock: The data that the test was given.
        settings: Those of the test, with the truth and the methods filled in.
        method_settings: Those of each method that took part.
        truth: Where the truth came from, in a few words.
        performance: A row for each method, quantity and year. docs/simulate.md has its columns.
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
    def status(self) -> Status:
        return "fail" if not self.converged else "warn" if len(self.failures) else "pass"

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

    def as_text(self, *, checks: bool = True) -> str:
        parts = [
            f"{title}\n{t.to_string()}" if len(t) else title for title, t in self._parts().items()
        ]
        return "\n\n".join([f"{self.title}\n{self.subtitle}", *parts])

    def _repr_html_(self) -> str:
        return notebook_html(self.title, [self.subtitle, *self.notes], self._parts())

"""What the analyses that give one table, and no history of the stock, return."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishstock.data.stock import Stock
from fishstock.estimation.checked import Checked, check_lines, notebook_html
from fishstock.estimation.text import number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tabulation(Checked):
    """Catch curves, or a length cohort analysis.

    Attributes:
        method: ``"catch-curve"`` or ``"length-cohort"``.
        options: The arguments that would repeat it.
        table: Every estimate.
        headline: The few columns that a summary shows.
        caption: What those are, and what they assume.
        estimates: Summary quantities by name, with ``value`` and ``se``.
    """

    method: str
    stock: Stock
    options: Mapping[str, Any]
    table: pd.DataFrame
    headline: pd.DataFrame
    caption: str
    estimates: pd.DataFrame

    @property
    def title(self) -> str:
        return self.stock.name

    def as_text(self, *, checks: bool = True) -> str:
        table = self.headline.map(number).to_string()
        lines = [self.caption, *check_lines(self.checks if checks else ())]
        return "\n".join([self.title, *(textwrap.fill(line, 96) for line in lines), "", table])

    def _repr_html_(self) -> str:
        lines = [self.caption, *check_lines(self.checks), *self.notes]
        return notebook_html(self.title, lines, {"": self.headline.map(number)})

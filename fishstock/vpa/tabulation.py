"""What the analyses that give one table, and no history of the stock, return."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.stock import Stock
from fishstock.estimation.checks import Check
from fishstock.estimation.quantities import number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tabulation(Frozen):
    """Catch curves, or a length cohort analysis.

    Attributes:
        method: ``"catch-curve"`` or ``"length-cohort"``.
        options: The arguments that would repeat it.
        table: Every estimate.
        headline: The few columns that a summary shows.
        caption: What those are, and what they assume.
        estimates: Summary quantities by name, with ``value`` and ``se``.
        notes: Every way in which data were left out or changed.
    """

    method: str
    stock: Stock
    options: Mapping[str, Any]
    table: pd.DataFrame
    headline: pd.DataFrame
    caption: str
    estimates: pd.DataFrame
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.stock.name

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks)

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self, *, checks: bool = True) -> str:
        table = self.headline.map(number).to_string()
        return "\n".join([self.stock.name, textwrap.fill(self.caption, 96), "", table])

    def _repr_html_(self) -> str:
        text = "<br>".join(map(html.escape, [self.caption, *self.notes]))
        table = self.headline.map(number).to_html(border=0)
        return f"<div><strong>{html.escape(self.stock.name)}</strong><p>{text}</p>{table}</div>"

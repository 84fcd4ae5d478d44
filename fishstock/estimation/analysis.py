"""What is built on fits rather than on a stock: a curve, reference points, a comparison."""

from __future__ import annotations

import textwrap
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.biology import Units
from fishstock.estimation.checked import (
    Checked,
    check_lines,
    notebook_html,
)
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import LEVEL, Z
from fishstock.estimation.result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(Checked):
    """An immutable outcome that prints well.

    Attributes:
        title: The stock, or the table, that it is about.
        units: Those of the stock. A plain table has none.
    """

    title: str
    units: Units | None = None

    @property
    @abstractmethod
    def subtitle(self) -> str:
        """One line on how it was made."""

    @abstractmethod
    def readable(self) -> dict[str, pd.DataFrame]:
        """The main tables as text, by caption."""

    def remarks(self) -> list[str]:
        """Paragraphs that follow the tables."""
        return []

    @property
    def verdict(self) -> str:
        """One sentence on whether it can be used."""
        names = ", ".join(check.name for check in self.checks if check.status == self.status)
        return {
            "fail": f"DO NOT USE these estimates. Failed checks: {names}.",
            "warn": f"Usable, with warnings: {names}.",
            "pass": "Passed every check.",
        }[self.status]

    def as_text(self, *, checks: bool = True) -> str:
        """The summary that a terminal shows; without ``checks`` it only names those at fault."""
        head = [
            self.title,
            self.subtitle,
            self.verdict,
            *check_lines(self.checks if checks else ()),
        ]
        parts = ["\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in head)]
        parts += [f"{caption}\n{table.to_string()}" for caption, table in self.readable().items()]
        return "\n\n".join([*parts, *(textwrap.fill(text, 100) for text in self.remarks())])

    def _repr_html_(self) -> str:
        lines = [self.subtitle, self.verdict, *check_lines(self.checks), *self.notes]
        return notebook_html(self.title, lines, self.readable(), self.remarks())


def assessment_check(result: Result) -> Check:
    """Nothing built on a fit is sounder than that fit."""
    for status in ("fail", "warn"):
        if found := [check.message for check in result.checks if check.status == status]:
            what = "failed its checks" if status == "fail" else "has warnings"
            return Check("assessment", status, f"The {result.method} fit {what}. {' '.join(found)}")
    return Check("assessment", "pass", f"The {result.method} fit passed its checks.")


def percentile_interval(drawn: Array, level: float = LEVEL) -> Array:
    """Both ends, along the first axis. Percentile p of n is the (n + 1) p-th smallest."""
    return np.quantile(drawn, [0.5 - level / 2, 0.5 + level / 2], axis=0, method="weibull")


def percentile_table(values: Mapping[str, float], replicates: Mapping[str, Array]) -> pd.DataFrame:
    """``value``, ``se``, ``lower`` and ``upper``, from the replicates in which each is defined.

    The SE is half the range of the central 68%: a few wild curves would swamp an SD.
    """
    rows = {}
    for name, value in values.items():
        drawn = np.asarray(replicates.get(name, ()), float)
        drawn = drawn[np.isfinite(drawn)]
        rows[name] = [value, np.nan, np.nan, np.nan]
        if len(drawn) > 1 and np.isfinite(value) and np.ptp(drawn) > 1e-7 * abs(value):
            ends = percentile_interval(drawn)
            central = np.ptp(percentile_interval(drawn, 0.6827)) / 2
            rows[name] = [value, central or np.ptp(ends) / (2 * Z), *ends]
    columns = ["value", "se", "lower", "upper"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="name"), columns, float)

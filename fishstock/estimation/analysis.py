"""What is built on fits rather than on a stock: a curve, reference points, a comparison."""

from __future__ import annotations

import textwrap
from abc import abstractmethod
from dataclasses import dataclass

import pandas as pd

from fishstock.data.biology import Units
from fishstock.estimation.checked import (
    Checked,
    check_lines,
    notebook_html,
)
from fishstock.estimation.checks import Check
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

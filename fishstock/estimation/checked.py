"""The base of every outcome: it carries checks and notes, and prints as a summary."""

from __future__ import annotations

import html
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.errors import unknown
from fishstock.estimation.checks import Check, Status


class ConvergenceWarning(UserWarning):
    """A fit failed one of its checks, so its estimates should not be used."""


class DataWarning(UserWarning):
    """Some of the data were left out or changed, as the message says."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Checked(Frozen, ABC):
    """An immutable outcome.

    Attributes:
        checks: Verdicts on it.
        notes: Every way in which data were left out or changed.
    """

    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def converged(self) -> bool:
        """Whether no check failed."""
        return all(check.passed for check in self.checks)

    @property
    def status(self) -> Status:
        """The worst of the checks: ``"pass"``, ``"warn"`` or ``"fail"``."""
        return worst(self.checks)

    def check(self, name: str) -> Check:
        """The check of that name."""
        checks = {check.name: check for check in self.checks}
        if name not in checks:
            raise KeyError(unknown("check", name, checks))
        return checks[name]

    @abstractmethod
    def as_text(self, *, checks: bool = True) -> str:
        """The summary that a terminal shows; without ``checks`` it only names those at fault."""

    def __repr__(self) -> str:
        return self.as_text()


Outcome = TypeVar("Outcome", bound=Checked)


def announce(outcome: Outcome) -> Outcome:
    """Warn the caller of a public function about the notes and the failed checks."""
    for note in outcome.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    for line in check_lines(check for check in outcome.checks if not check.passed):
        warnings.warn(line, ConvergenceWarning, stacklevel=3)
    return outcome


def worst(checks: Iterable[Check]) -> Status:
    found = {check.status for check in checks}
    return "fail" if "fail" in found else "warn" if "warn" in found else "pass"


def check_lines(checks: Iterable[Check]) -> list[str]:
    """Each check that did not simply pass, with its remedy."""
    return [
        f"{check.name} check ({check.status}): {check.message} {check.remedy}".rstrip()
        for check in checks
        if check.status != "pass"
    ]


def verdict_of(outcome: Checked, subject: str) -> str:
    """One sentence on whether a fit can be used. ``subject`` is what it gives."""
    names = ", ".join(check.name for check in outcome.checks if check.status == outcome.status)
    return {
        "fail": f"NOT CONVERGED: do not use {subject}. Failed checks: {names}.",
        "warn": f"Converged, with warnings: {names}.",
        "pass": "Converged, and passed every check.",
    }[outcome.status]


def notebook_html(
    title: str,
    lines: Iterable[str],
    tables: Mapping[str, pd.DataFrame],
    remarks: Iterable[str] = (),
) -> str:
    """A summary for a notebook, with its tables by caption. All text is escaped."""
    parts = [f"<strong>{html.escape(title)}</strong><p>{'<br>'.join(map(html.escape, lines))}</p>"]
    for caption, table in tables.items():
        parts.append(f"<p>{html.escape(caption)}</p>" * bool(caption) + table.to_html(border=0))
    parts += [f"<p>{html.escape(text)}</p>" for text in remarks]
    return f"<div>{''.join(parts)}</div>"

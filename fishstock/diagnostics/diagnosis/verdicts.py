"""What a diagnostic returns: verdicts, and the tables behind them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import pandas as pd

from fishstock.estimation import draws, summary
from fishstock.estimation.analysis import Analysis, assessment_check
from fishstock.estimation.checks import Status
from fishstock.estimation.quantities import worded
from fishstock.estimation.result import Result

Grade: TypeAlias = Literal["pass", "warn", "fail", "skipped"]


@dataclass(frozen=True)
class Verdict:
    """One judgement of a fit.

    Attributes:
        status: ``"pass"``, ``"warn"``, ``"fail"``, or ``"skipped"`` if it does not apply.
        finding: What was measured or, if it was skipped, why.
        threshold: The rule that it was judged by.
        meaning: What the outcome says about the assessment.
    """

    name: str
    status: Grade
    finding: str
    threshold: str = ""
    meaning: str = ""

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.finding}", self.meaning]
        lines.append(self.threshold and f"Threshold: {self.threshold}")
        return "\n".join(
            textwrap.fill(
                line,
                100,
                initial_indent=f"{'' if position else self.status.upper():9}",
                subsequent_indent=" " * 9,
            )
            for position, line in enumerate(filter(None, lines))
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Judged(Analysis):
    """Verdicts on a fit.

    ``converged`` is false if the fit failed its own checks or a better optimum was found.
    ``passed`` also takes in the verdicts.

    Attributes:
        fit: The fit that was judged.
    """

    fit: Result
    verdicts: tuple[Verdict, ...]

    @property
    def passed(self) -> bool:
        """Whether the fit converged and no verdict is a failure."""
        return self.status != "fail"

    @property
    def status(self) -> Status:
        found = {verdict.status for verdict in self.verdicts}
        if "fail" in found or not self.converged:
            return "fail"
        return "warn" if "warn" in found or "pass" not in found else "pass"

    @property
    def subtitle(self) -> str:
        return summary.subtitle(self.fit)

    @property
    def verdict(self) -> str:
        parts = [] if self.fit.converged else [summary.verdict(self.fit)]
        for status, words in (
            ("fail", "FAILED"),
            ("warn", "Warnings"),
            ("pass", "Passed"),
            ("skipped", "Not judged"),
        ):
            if names := [verdict.name for verdict in self.verdicts if verdict.status == status]:
                parts.append(f"{words}: {', '.join(names)}.")
        return " ".join(parts)

    def remarks(self) -> list[str]:
        return [
            f"{verdict.name} ({verdict.status}): {verdict.finding} {verdict.meaning}"
            + (f" Threshold: {verdict.threshold}" if verdict.threshold else "")
            for verdict in self.verdicts
        ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnostic(Judged):
    """The outcome of one diagnostic.

    Attributes:
        name: That of the function that made it.
        statistics: The numbers that were judged, by name.
        tables: Tidy tables by name, one behind each figure.
        failures: Why each refit that failed did so. These are in no statistic and no table.
        text_tables: The main tables as text, by caption.
    """

    name: str
    statistics: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    failures: Mapping[str, str] = field(default_factory=dict)
    text_tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def readable(self) -> dict[str, pd.DataFrame]:
        return dict(self.text_tables.items())

    def remarks(self) -> list[str]:
        return [*super().remarks(), *(f"{name}: {why}" for name, why in self.failures.items())]


def diagnostic(name: str, fit: Result, verdicts: Iterable[Verdict], **parts: Any) -> Diagnostic:
    """A Diagnostic of ``fit``, its verdicts worded for the method."""
    if f"{draws.PREFIX}run" in fit.tables:
        note = "The diagnostics judge the fit from which the chains began, and not its posterior."
        parts["notes"] = (note, *parts.get("notes", ()))
    return Diagnostic(
        name=name,
        title=fit.title,
        units=fit.stock.units,
        fit=fit,
        verdicts=tuple(
            Verdict(
                v.name,
                v.status,
                *(worded(text, fit.method) for text in (v.finding, v.threshold, v.meaning)),
            )
            for v in verdicts
        ),
        **{"checks": (assessment_check(fit),), **parts},
    )


def skipped(name: str, fit: Result, reason: str, **parts: Any) -> Diagnostic:
    return diagnostic(name, fit, [Verdict(name, "skipped", reason)], **parts)


def failed_refits(failed: int, tried: int, what: str) -> str:
    """The end of a finding, which is empty if nothing failed."""
    verb = "is" if failed == 1 else "are"
    return f" {failed} of {tried} {what} failed and {verb} left out." if failed else ""

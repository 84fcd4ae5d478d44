"""How every command ends: save, warn, print and set the exit code."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from fishstock.cli.options import Json
from fishstock.cli.terminal import NOT_CONVERGED, warn


@dataclass(frozen=True)
class Output:
    """Where the results go. A place that cannot be a folder is refused before any work."""

    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Write the results and the report here.")
    ] = None
    as_json: Json = False
    no_report: Annotated[bool, Option("--no-report", help="Skip report.html and the figures.")] = (
        False
    )

    def __post_init__(self) -> None:
        from fishstock.io.folder import check_folder

        if self.out is not None:
            check_folder(self.out)

    def deliver(
        self,
        outcome: Any,
        *,
        inputs: Callable[[], Mapping[str, str]] = dict,
        credit: str = "",
        details: Mapping[str, Any] | None = None,
        text: str | None = None,
        warnings: Iterable[str] | None = None,
    ) -> None:
        """Save and print an outcome, and exit with 3 if it failed a check.

        ``inputs``, ``credit`` and ``details`` go to ``save_result``. ``text`` and ``warnings``
        stand in for the outcome's own summary, notes and checks.
        """
        from fishstock.estimation.checked import check_lines
        from fishstock.io.saved.common import json_text
        from fishstock.report.saving import save_result, summary

        report = not self.no_report
        if self.out is not None:
            save_result(
                outcome, self.out, report=report, inputs=inputs(), credit=credit, details=details
            )
        warn([*outcome.notes, *check_lines(outcome.checks)] if warnings is None else warnings)
        if self.as_json:
            typer.echo(json_text({**summary(outcome), **(details or {})}).rstrip())
        else:
            typer.echo(text or outcome.as_text(checks=False))
            if self.out is not None:
                place = f"Report: {self.out / 'report.html'}" if report else f"Results: {self.out}"
                typer.echo(f"\n{place}")
        if not outcome.converged:
            raise typer.Exit(NOT_CONVERGED)

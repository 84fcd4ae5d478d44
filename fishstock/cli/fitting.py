"""What the assessment commands share: open the project, fit, print, save and exit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from fishstock.cli.terminal import NOT_CONVERGED, warn
from fishstock.estimation.result import Result
from fishstock.estimation.summary import as_text, check_lines
from fishstock.io.folder import check_folder
from fishstock.io.layers import Override
from fishstock.io.project import Project, find_project
from fishstock.io.results import json_text, summary
from fishstock.io.toml import parse_assignment
from fishstock.report.saving import save_result

# For each flag: the key of the project file that it sets, and its value or None.
Flags = Mapping[str, tuple[str, Any]]


def overrides(assignments: Sequence[str] | None, flags: Flags) -> list[Override]:
    """The changes asked for by ``--set`` and by a command's own flags, which come last."""
    changes = [Override(*parse_assignment(text), f"--set {text}") for text in assignments or ()]
    return changes + [
        Override(key, value, flag) for flag, (key, value) in flags.items() if value is not None
    ]


def open_project(
    source: str, variants: Sequence[str] | None, changes: Sequence[Override]
) -> Project:
    return Project(find_project(source), variants or (), changes)


def assess(method: str, project: Project, *, out: Path | None, as_json: bool, report: bool) -> None:
    """Fit one method and deliver its result."""
    if out is not None:
        check_folder(out)
    deliver(project.fit(method), out=out, as_json=as_json, report=report)


def deliver(result: Result, *, out: Path | None, as_json: bool, report: bool) -> None:
    """Save and print a result, and exit with 3 if it failed a check."""
    if out is not None:
        save_result(result, out, report=report)
    warn([*result.notes, *check_lines(result.checks)])
    typer.echo(json_text(summary(result)).rstrip() if as_json else as_text(result, checks=False))
    finish(out, as_json=as_json, report=report, converged=result.converged)


def finish(out: Path | None, *, as_json: bool, report: bool, converged: bool) -> None:
    """Say where the output is, and set the exit code."""
    if out is not None and not as_json:
        typer.echo(f"\nReport: {out / 'report.html'}" if report else f"\nResults: {out}")
    if not converged:
        raise typer.Exit(NOT_CONVERGED)

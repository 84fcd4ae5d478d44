"""The work of the diagnose command: find or make the fit, judge it, print, save and exit."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import typer

from fishstock.cli.fitting import finish, open_project
from fishstock.cli.terminal import progress, warn
from fishstock.diagnostics.diagnosis.running import diagnose, groups
from fishstock.errors import InputError, unknown
from fishstock.estimation.result import Result
from fishstock.estimation.summary import check_lines
from fishstock.io.diagnoses import diagnosis_summary
from fishstock.io.folder import check_folder
from fishstock.io.layers import Override
from fishstock.io.project import INPUTS, Project
from fishstock.io.results import SUMMARY, json_text, load_result
from fishstock.methods import METHODS
from fishstock.report.saving_diagnoses import save_diagnosis


def judge(
    source: str,
    method: str | None,
    variants: Sequence[str] | None,
    changes: Sequence[Override],
    *,
    out: Path | None,
    as_json: bool,
    report: bool,
    jobs: int,
) -> None:
    """Exit with 3 if the fit failed its checks, or if a better optimum was found."""
    if out is not None:
        check_folder(out)
    project = open_project(source, variants, changes)
    settings = project.settings("diagnose")
    fit = _fit(project, method, changes)
    with project.locating(), progress("Diagnostics", len(groups(settings))) as advance:
        diagnosis = diagnose(fit, settings, jobs=jobs, on_done=advance)
    if out is not None:
        save_diagnosis(diagnosis, out, report=report)
    warn([*fit.notes, *check_lines(fit.checks), *diagnosis.notes])
    text = json_text(diagnosis_summary(diagnosis)) if as_json else diagnosis.as_text(checks=False)
    typer.echo(text.rstrip())
    finish(out, as_json=as_json, report=report, converged=diagnosis.converged)


def _fit(project: Project, method: str | None, changes: Sequence[Override]) -> Result:
    """A saved fit as it stands, unless another method or other inputs are asked for."""
    if method is not None and method not in METHODS:
        raise InputError(unknown("method", method, METHODS), origin="--method")
    folder = project.path.parent.parent
    saved = project.path.parent.name == INPUTS and (folder / SUMMARY).is_file()
    unchanged = all(change.key.split(".")[0] == "diagnose" for change in changes)
    if saved and unchanged and len(project.methods) == 1 and method in (None, *project.methods):
        return load_result(folder)
    if method is None and not project.methods:
        raise InputError(
            f"is needed, as the project has no method's settings; choose from {', '.join(METHODS)}",
            origin="--method",
        )
    return project.fit(method or project.methods[0])

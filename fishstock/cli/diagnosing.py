"""The work of the diagnose command: find or make the fit, judge it, print, save and exit."""

from __future__ import annotations

from collections.abc import Sequence

from fishstock.cli.options import Changes, Flags
from fishstock.cli.output import Output
from fishstock.cli.sources import chosen_method
from fishstock.cli.terminal import stages
from fishstock.diagnostics.diagnosis.running import diagnose
from fishstock.estimation.checked import check_lines
from fishstock.estimation.result import Result
from fishstock.io.layers import Override
from fishstock.io.project import INPUTS, Project
from fishstock.io.results import load_result
from fishstock.io.saved.common import SUMMARY


def judge(
    source: str, method: str | None, changes: Changes, flags: Flags, output: Output, jobs: int
) -> None:
    """Exit with 3 if the fit failed its checks, or if a better optimum was found."""
    project = changes.open(source, flags)
    settings = project.settings("diagnose")
    fit = _fit(project, method, changes.overrides(flags))
    with project.locating(), stages() as progress:
        diagnosis = diagnose(fit, settings, jobs=jobs, progress=progress)
    output.deliver(diagnosis, warnings=[*fit.notes, *check_lines(fit.checks), *diagnosis.notes])


def _fit(project: Project, method: str | None, changes: Sequence[Override]) -> Result:
    """A saved fit as it stands, unless another method or other inputs are asked for."""
    folder = project.path.parent.parent
    saved = project.path.parent.name == INPUTS and (folder / SUMMARY).is_file()
    unchanged = all(change.key.split(".")[0] == "diagnose" for change in changes)
    if saved and unchanged and len(project.methods) == 1 and method in (None, *project.methods):
        return load_result(folder)
    return project.fit(chosen_method(project, method))

"""From the sources named to ``compare``, to a comparison."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fishstock.cli.analyses import Source
from fishstock.cli.fitting import open_project
from fishstock.cli.terminal import progress
from fishstock.diagnostics import compare
from fishstock.errors import InputError
from fishstock.estimation.result import Result
from fishstock.io.layers import Override
from fishstock.io.plain import is_table
from fishstock.io.project import INPUTS, project_files
from fishstock.io.results import load_result

_SECTIONS = ("compare", "recruit", "refpoints")
Inputs = Callable[[], Mapping[str, str]]


def compare_sources(
    sources: Sequence[str], variants: Sequence[str] | None, changes: Sequence[Override], jobs: int
) -> tuple[compare.Comparison, Inputs]:
    """The comparison, and what gives the files that repeat it."""
    for source in filter(is_table, sources):
        cause = "a plain table cannot be compared; give a project, or two or more saved fits"
        raise InputError(cause, origin=source)
    if len(sources) > 1:
        results = _named(sources, [load_result(source) for source in sources])
        for change in changes:
            if change.key == "compare.methods":
                raise InputError("does not apply to saved fits", origin=change.origin)
        first = Source(sources[0], _SECTIONS, variants, changes)
        settings, recruit, points = first.settings.values()
        with first.locating():
            found = compare.of_fits(results, settings, recruit=recruit, points=points, jobs=jobs)
        return found, lambda: first.inputs(None)

    project = open_project(sources[0], variants, changes)
    shared = {name: project.settings(name) for name in _SECTIONS}
    settings, recruit, points = shared.values()
    own = {name: project.settings(name) for name in settings.methods}
    with project.locating(), progress("Fitting", len(own)) as advance:
        found = compare.run(
            project.stock,
            settings,
            method_settings=own,
            recruit=recruit,
            points=points,
            jobs=jobs,
            on_done=advance,
        )
    title = f"{found.title} ({project.label})" if project.label else found.title
    found = replace(found, title=title, notes=(*project.notes, *found.notes))
    return found, lambda: {
        f"{INPUTS}/{name}": text
        for name, text in project_files(project.stock, own | shared).items()
    }


def _named(sources: Sequence[str], results: Sequence[Result]) -> dict[str, Result]:
    """By method if that tells the fits apart, or else by folder."""
    choices = (
        [result.method for result in results],
        [Path(source).resolve().name for source in sources],
        list(sources),
    )
    for names in choices:
        if len(set(names)) == len(names):
            return dict(zip(names, results, strict=True))
    raise InputError("is named twice", origin=Counter(sources).most_common(1)[0][0])

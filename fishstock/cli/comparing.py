"""From the sources named to ``compare``, to a comparison."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fishstock.cli.options import Changes, Flags
from fishstock.cli.sources import Source
from fishstock.cli.terminal import stages
from fishstock.diagnostics import compare
from fishstock.errors import InputError
from fishstock.estimation.result import Result
from fishstock.io.results import load_result
from fishstock.io.saved.common import input_files

_SECTIONS = ("compare", "recruit", "refpoints")
Inputs = Callable[[], Mapping[str, str]]


def compare_sources(
    sources: Sequence[str], changes: Changes, flags: Flags, jobs: int
) -> tuple[compare.Comparison, Inputs]:
    """The comparison, and what gives the files that repeat it."""
    if len(sources) > 1:
        results = _named(sources, [load_result(source) for source in sources])
        for change in changes.overrides(flags):
            if change.key == "compare.methods":
                raise InputError("does not apply to saved fits", origin=change.origin)
        first = Source(sources[0], _SECTIONS, changes, flags)
        settings, recruit, points = first.settings.values()
        with first.locating():
            found = compare.of_fits(results, settings, recruit=recruit, points=points, jobs=jobs)
        return found, lambda: first.inputs(None)

    project = changes.open(sources[0], flags)
    shared = {name: project.settings(name) for name in _SECTIONS}
    settings, recruit, points = shared.values()
    own = {name: project.settings(name) for name in settings.methods}
    with project.locating(), stages() as progress:
        found = compare.run(
            project.stock,
            settings,
            method_settings=own,
            recruit=recruit,
            points=points,
            jobs=jobs,
            progress=progress,
        )
    title = f"{found.title} ({project.label})" if project.label else found.title
    found = replace(found, title=title, notes=(*project.notes, *found.notes))
    return found, lambda: input_files(project.stock, own | shared)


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

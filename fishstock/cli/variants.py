"""``--all-variants``: fit every variant of a project and set the fits side by side."""

from __future__ import annotations

import shutil
from collections.abc import Mapping, Sequence
from operator import methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

from fishstock.cli.fitting import finish, open_project
from fishstock.cli.terminal import progress, warn
from fishstock.errors import InputError
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.replicates import run_replicates
from fishstock.estimation.result import Result
from fishstock.estimation.summary import side_by_side
from fishstock.io.folder import check_folder, write_new, write_output
from fishstock.io.layers import Override
from fishstock.io.results import (
    json_text,
    load_result,
    result_files,
    variant_files,
    variants_summary,
)

BASE = "base"


def assess_variants(
    method: str,
    source: str,
    variants: Sequence[str] | None,
    changes: Sequence[Override],
    *,
    out: Path | None,
    as_json: bool,
    report: bool,
    jobs: int,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
) -> None:
    """Any ``variants`` named and ``changes`` made apply to the base case and to all the rest."""
    if out is not None:
        check_folder(out)
    common = list(variants or ())
    base = open_project(source, common, changes)
    others = {name: text for name, text in base.variants.items() if name not in common}
    if BASE in others:
        raise InputError(
            f"the name '{BASE}' is kept for the base case", ("variants",), str(base.path)
        )
    projects = {BASE: base} | {
        name: open_project(source, [*common, name], changes) for name in others
    }
    for project in projects.values():
        project.validate(method)
    saved = None
    if checkpoint is not None:
        inputs = [(p.stock, p.settings(method), p.label, p.notes) for p in projects.values()]
        saved = Checkpoint(checkpoint, fingerprint(method, inputs), result_files, _from_files)
    with progress("Fitting variants", len(projects)) as advance:
        outcomes = run_replicates(
            methodcaller("fit", method),
            list(projects.values()),
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=saved,
            on_done=advance,
        )
    pairs = list(zip(projects, outcomes, strict=True))
    results = {name: outcome.value for name, outcome in pairs if outcome.value is not None}
    errors = {name: str(outcome.error) for name, outcome in pairs if outcome.value is None}
    if BASE in errors:
        raise outcomes[0].error or InputError(errors[BASE])

    if out is not None:
        files: dict[str, str | bytes] = dict(variant_files(results, errors))
        if report:
            from fishstock.report.variants import variants_page

            files |= variants_page(results, {BASE: "None", **others}, errors).files()
        write_output(out, files)
    _warn(results, errors)
    overview = variants_summary(results, errors)
    width = shutil.get_terminal_size((120, 24)).columns
    typer.echo(json_text(overview).rstrip() if as_json else _table(results, width))
    finish(out, as_json=as_json, report=report, converged=overview["converged"])


def _from_files(files: Mapping[str, str]) -> Result:
    """A fit from the texts that it is saved as."""
    with TemporaryDirectory() as folder:
        for name in files:
            if not (Path(folder) / name).resolve().is_relative_to(Path(folder).resolve()):
                raise ValueError(f"a saved fit has no file {name}")
        write_new(Path(folder), files)
        return load_result(folder)


def _warn(results: Mapping[str, Result], errors: Mapping[str, str]) -> None:
    warn(note for result in results.values() for note in result.notes)
    warn(
        f"{name}: {check.name} check ({check.status}): {check.message}"
        for name, result in results.items()
        for check in result.checks
        if check.status != "pass"
    )
    warn(f"{name} could not be fitted: {error}" for name, error in errors.items())


def _table(results: Mapping[str, Result], width: int) -> str:
    """The side-by-side table, in as many panels as the terminal's width needs."""
    table = side_by_side(results)
    cell = 2 + max(len(text) for text in (*table.columns, *table.to_numpy().ravel()))
    fit = max((width - max(map(len, table.index))) // cell, 1)
    parts = (table.iloc[:, at : at + fit] for at in range(0, len(results), fit))
    panels = [part[(part != "").any(axis=1)].to_string(col_space=cell - 1) for part in parts]
    heading = f"{results[BASE].stock.name}: estimates, with CVs in brackets"
    return "\n\n".join([heading, *panels])

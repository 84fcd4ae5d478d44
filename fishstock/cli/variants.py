"""``--all-variants``: fit every variant of a project and set the fits side by side."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from operator import methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory

from fishstock.cli.options import Changes, Flags, Workers
from fishstock.cli.output import Output
from fishstock.cli.terminal import progress
from fishstock.errors import InputError
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.replicates import run_replicates
from fishstock.estimation.result import Result
from fishstock.estimation.summary import side_by_side
from fishstock.io.folder import write_new
from fishstock.io.results import load_result
from fishstock.io.saved.assessment import text_files
from fishstock.io.saved.variants import VariantFits

BASE = "base"


def assess_variants(
    method: str, source: str, changes: Changes, flags: Flags, output: Output, workers: Workers
) -> None:
    """Any variants named and changes made apply to the base case and to all the rest."""
    base = changes.open(source, flags)
    others = {name: text for name, text in base.variants.items() if name not in changes.variants}
    if BASE in others:
        raise InputError(
            f"the name '{BASE}' is kept for the base case", ("variants",), str(base.path)
        )
    projects = {BASE: base} | {name: base.with_variant(name) for name in others}
    for project in projects.values():
        project.validate(method)
    saved = None
    if workers.checkpoint is not None:
        inputs = [(p.stock, p.settings(method), p.label, p.notes) for p in projects.values()]
        saved = Checkpoint(workers.checkpoint, fingerprint(method, inputs), text_files, _from_files)
    with progress("Fitting variants", len(projects)) as advance:
        outcomes = run_replicates(
            methodcaller("fit", method),
            list(projects.values()),
            jobs=workers.jobs,
            scheduler=workers.scheduler,
            checkpoint=saved,
            on_done=advance,
        )
    pairs = list(zip(projects, outcomes, strict=True))
    results = {name: outcome.value for name, outcome in pairs if outcome.value is not None}
    errors = {name: str(outcome.error) for name, outcome in pairs if outcome.value is None}
    if BASE in errors:
        raise outcomes[0].error or InputError(errors[BASE])
    output.deliver(
        VariantFits(results, {BASE: "None", **others}, errors),
        text=_table(results, shutil.get_terminal_size((120, 24)).columns),
        warnings=_warnings(results, errors),
    )


def _from_files(files: Mapping[str, str]) -> Result:
    """A fit from the texts that it is saved as."""
    with TemporaryDirectory() as folder:
        for name in files:
            if not (Path(folder) / name).resolve().is_relative_to(Path(folder).resolve()):
                raise ValueError(f"a saved fit has no file {name}")
        write_new(Path(folder), files)
        return load_result(folder)


def _warnings(results: Mapping[str, Result], errors: Mapping[str, str]) -> Iterator[str]:
    yield from (note for result in results.values() for note in result.notes)
    for name, result in results.items():
        for check in result.checks:
            if check.status != "pass":
                yield f"{name}: {check.name} check ({check.status}): {check.message}"
    yield from (f"{name} could not be fitted: {error}" for name, error in errors.items())


def _table(results: Mapping[str, Result], width: int) -> str:
    """The side-by-side table, in as many panels as the terminal's width needs."""
    table = side_by_side(results)
    cell = 2 + max(len(text) for text in (*table.columns, *table.to_numpy().ravel()))
    fit = max((width - max(map(len, table.index))) // cell, 1)
    parts = (table.iloc[:, at : at + fit] for at in range(0, len(results), fit))
    panels = [part[(part != "").any(axis=1)].to_string(col_space=cell - 1) for part in parts]
    heading = f"{results[BASE].stock.name}: estimates, with CVs in brackets"
    return "\n\n".join([heading, *panels])

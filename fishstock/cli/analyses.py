"""What the commands that work on a fit share: find the fit and the settings, then deliver."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import tomli_w
import typer

from fishstock.cli.fitting import finish, open_project
from fishstock.cli.terminal import progress, warn
from fishstock.data.schema import Schema, merge
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.result import Result
from fishstock.estimation.summary import check_lines
from fishstock.io.analyses import Described
from fishstock.io.folder import write_output
from fishstock.io.layers import FORMAT, Override
from fishstock.io.plain import is_table
from fishstock.io.project import INPUTS, project_files
from fishstock.io.results import SUMMARY, is_saved_fit, json_text, load_result
from fishstock.io.sections import section_schema
from fishstock.io.tables import csv_text
from fishstock.io.toml import nested, shared_length, split_key
from fishstock.methods import METHODS

if TYPE_CHECKING:
    from fishstock.report.page import Page


class Source:
    """A saved fit, a project to fit, or a plain table, with the settings of some ``sections``."""

    def __init__(
        self,
        name: str,
        sections: Sequence[str],
        variants: Sequence[str] | None,
        changes: Sequence[Override],
    ) -> None:
        self.name, self._changes = name, changes
        self.is_table, self.is_saved = is_table(name), is_saved_fit(name)
        content: dict[str, Any] = {}
        if self.is_table or self.is_saved:
            what = "a plain table" if self.is_table else "a saved fit"
            if variants:
                raise InputError(f"{what} has no variants", origin="--variant")
            for change in changes:
                if (key := split_key(change.key))[0] not in sections:
                    cause = f"with {what}, only keys of {' and '.join(sections)} can be set"
                    raise InputError(cause, key, change.origin)
                content = merge(content, nested(key, change.value))
        self.project = None if self.is_table else open_project(name, variants, changes)
        self.settings: dict[str, Any] = {}
        for section in sections:
            if self.project is not None:
                self.settings[section] = self.project.settings(section)
            else:
                with self.locating(), within(section):
                    self.settings[section] = section_schema(section).parse(content.get(section, {}))

    def fit(self, method: str | None) -> Result:
        """The saved fit, or else a fit by ``method`` or by the first in the project file."""
        assert self.project is not None
        if self.is_saved:
            result = load_result(self.name)
            if method not in (None, result.method):
                raise InputError(f"the saved fit is by {result.method}", origin="--method")
            return result
        if method is None and not self.project.methods:
            raise InputError(f"say how to assess this stock, with --method {'|'.join(METHODS)}")
        if method is not None and method not in METHODS:
            raise InputError(unknown("method", method, METHODS), origin="--method")
        result = self.project.fit(method or self.project.methods[0])
        warn(result.notes)
        return result

    def refuse_with_table(self, flags: Mapping[str, object]) -> None:
        for flag, value in flags.items():
            if value:
                raise InputError("needs an assessment, not a plain table", origin=flag)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and line, or the option, to any InputError raised in the block."""
        if self.project is not None:
            with self.project.locating():
                yield
            return
        try:
            yield
        except InputError as error:
            origins = [self.name] + [
                change.origin
                for change in self._changes
                if error.key and shared_length(error.key, split_key(change.key)) > 1
            ]
            raise InputError(error.cause, error.key, error.origin or origins[-1]) from None

    def inputs(self, result: Result | None, **tables: pd.DataFrame | None) -> dict[str, str]:
        """The files that repeat the run."""
        files = {
            f"{name}.csv": csv_text(table) for name, table in tables.items() if table is not None
        }
        if result is not None:
            files |= project_files(result.stock, {result.method: result.settings, **self.settings})
        else:
            settings: Mapping[str, Schema] = self.settings
            content = {name: section.to_table() for name, section in settings.items()}
            files["settings.toml"] = tomli_w.dumps({"format": FORMAT, **content})
        return {f"{INPUTS}/{name}": text for name, text in files.items()}


def resampled(result: Result, replicates: int, seed: int, jobs: int) -> Result:
    """The fit with a bootstrap of its own, if one is asked for."""
    if not replicates:
        return result
    from fishstock.diagnostics.bootstrap import bootstrap

    try:
        with progress("Bootstrap", replicates) as advance:
            return bootstrap(result, replicates=replicates, seed=seed, jobs=jobs, on_done=advance)
    except InputError as error:
        raise InputError(error.cause, origin="--assessment-bootstrap") from None


def from_table(analysis: Any, source: Source, notes: Sequence[str]) -> Any:
    """An analysis under the name of its file, with what was passed over in reading it."""
    title = Path(source.name).name if source.is_table else analysis.title
    return replace(analysis, title=title, notes=(*notes, *analysis.notes))


def deliver(
    analysis: Analysis,
    described: Described,
    files: Callable[[], Mapping[str, str]],
    page: Callable[[], Page],
    *,
    out: Path | None,
    as_json: bool,
    report: bool,
) -> None:
    """Save and print an analysis, and exit with 3 if it failed a check."""
    summary, tables = described
    if out is not None:
        written: dict[str, str | bytes] = {SUMMARY: json_text(summary), **files()}
        for name, table in tables.items():
            if len(table):
                written[f"{name}.csv"] = csv_text(table, index=any(table.index.names))
        write_output(out, written | (page().files() if report else {}))
    warn([*analysis.notes, *check_lines(analysis.checks)])
    typer.echo(json_text(summary).rstrip() if as_json else analysis.as_text(checks=False))
    finish(out, as_json=as_json, report=report, converged=analysis.converged)

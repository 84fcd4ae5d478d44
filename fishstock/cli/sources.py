"""Find the fit and the settings, for a command that works on a fit or on a plain table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from fishstock.cli.options import Changes, Flags
from fishstock.cli.terminal import stages, warn
from fishstock.data.schema import Schema, merge
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.result import Result
from fishstock.io.layers import FORMAT
from fishstock.io.plain import is_table
from fishstock.io.project import INPUTS, Project, project_files
from fishstock.io.results import is_saved_fit, load_result
from fishstock.io.saved.common import in_folder
from fishstock.io.sections import section_schema
from fishstock.io.tables import csv_text
from fishstock.io.toml import nested, shared_length, split_key
from fishstock.methods import METHODS


class Source:
    """A saved fit, a project to fit, or a plain table, with the settings of some ``sections``."""

    def __init__(self, name: str, sections: Sequence[str], changes: Changes, flags: Flags) -> None:
        self.name, self._changes = name, changes.overrides(flags)
        self.is_table, self.is_saved = is_table(name), is_saved_fit(name)
        content: dict[str, Any] = {}
        if self.is_table or self.is_saved:
            what = "a plain table" if self.is_table else "a saved fit"
            if changes.variants:
                raise InputError(f"{what} has no variants", origin="--variant")
            for change in self._changes:
                if (key := split_key(change.key))[0] not in sections:
                    cause = f"with {what}, only keys of {' and '.join(sections)} can be set"
                    raise InputError(cause, key, change.origin)
                content = merge(content, nested(key, change.value))
        self.project = None if self.is_table else changes.open(name, flags)
        self.settings: dict[str, Any] = {}
        for section in sections:
            if self.project is not None:
                self.settings[section] = self.project.settings(section)
            else:
                with self.locating(), within(section):
                    self.settings[section] = section_schema(section).parse(content.get(section, {}))

    def assessment(self, method: str | None, refits: int, seed: int, jobs: int) -> Result | None:
        """The fit, with a bootstrap of so many ``refits``. A plain table has none."""
        if self.is_table:
            for flag in ["--method"] * bool(method) + ["--assessment-bootstrap"] * bool(refits):
                cause = "needs an assessment, not a plain table; fit it with --out DIR and give DIR"
                raise InputError(cause, origin=flag)
            return None
        result = self._fit(method)
        if not refits:
            return result
        from fishstock.diagnostics.bootstrap import bootstrap

        try:
            with stages() as progress:
                return bootstrap(result, replicates=refits, seed=seed, jobs=jobs, progress=progress)
        except InputError as error:
            raise InputError(error.cause, origin="--assessment-bootstrap") from None

    def _fit(self, method: str | None) -> Result:
        """The saved fit, or else a fit by ``method`` or by the first in the project file."""
        assert self.project is not None
        if self.is_saved:
            result = load_result(self.name)
            if method not in (None, result.method):
                raise InputError(f"the saved fit is by {result.method}", origin="--method")
            return result
        result = self.project.fit(chosen_method(self.project, method))
        warn(result.notes)
        return result

    def titled(self, analysis: Any, notes: Sequence[str]) -> Any:
        """An analysis with what was passed over in reading, and a table's under its file's name."""
        title = Path(self.name).name if self.is_table else analysis.title
        return noted(replace(analysis, title=title), notes)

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
        return in_folder(INPUTS, files)


def chosen_method(project: Project, method: str | None) -> str:
    """That of ``--method``, or else the first that the project has settings for."""
    if method is None and not project.methods:
        raise InputError(f"say how to assess this stock, with --method {'|'.join(METHODS)}")
    if method is not None and method not in METHODS:
        raise InputError(unknown("method", method, METHODS), origin="--method")
    return method or project.methods[0]


def noted(outcome: Any, notes: Sequence[str]) -> Any:
    """An outcome with what was passed over in reading its data, ahead of its own notes."""
    return replace(outcome, notes=tuple(dict.fromkeys([*notes, *outcome.notes])))

"""Find the series for a screening."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.result import Result
from fishstock.glm.hauls import MISSING_CODES
from fishstock.io.datasets import HAULS_FILE
from fishstock.io.layers import Layers
from fishstock.io.plain import is_table
from fishstock.io.project import INPUTS, Project, find_project
from fishstock.io.results import load_result
from fishstock.io.saved.common import SUMMARY
from fishstock.io.saved.cpue import INDEX
from fishstock.io.saved.screening import SERIES, SETTINGS
from fishstock.io.tables import read_table
from fishstock.io.tables.grid import TEXT_SUFFIXES, is_workbook, locate
from fishstock.io.toml import Document
from fishstock.screening.series import Yearly


class Catalogue:
    """The yearly series that a source offers, by name.

    A table offers its columns. A stock offers its indices, each age of an index at age as
    ``NAME.AGE``, and the time series of its fit. A saved standardisation offers its index.
    ``FILE:COLUMN`` reaches any table, here or beside the source.

    Attributes:
        names: The candidate and the target, if the source is a saved screening.
        settings: Likewise, its settings.
        notes: What the user should know about the series that were taken.
    """

    def __init__(
        self, source: str, variants: Sequence[str] = (), method: str | None = None
    ) -> None:
        self._path, self._method = Path(source), method
        self._project: Project | None = None
        self._taken: list[Yearly] = []
        self.names: dict[str, str] = {}
        self.settings: dict[str, Any] = {}
        self.notes: list[str] = []
        if (self._path / SETTINGS).is_file():
            saved = Layers(Document(self._path / SETTINGS), (), ()).content
            self.settings, self.names = saved.get("screen", {}), saved.get("series", {})
            self._path /= SERIES
        elif (self._path / INDEX).is_file() and (self._path / INPUTS / HAULS_FILE).is_file():
            self._path /= INDEX
        elif not is_table(source):
            self._project = Project(find_project(source), variants)
        if self._project is None and (variants or method):
            raise InputError("is a table, so it has no variants and no method", origin=source)

    @property
    def credit(self) -> str:
        return self._project.stock.source if self._project else ""

    def series(self, name: str | None) -> Yearly:
        """Without the name of a column, a table's only one, or its ``values``."""
        file, _, column = (name or "").rpartition(":")
        if _is_file(name or "") and not _is_file(file):
            file, column = name or "", ""
        beside = (self._project.path if self._project else self._path).parent / file
        if _is_file(file):
            found = self._column(
                Path(file) if locate(Path(file)).path.exists() else beside, column or None
            )
        elif self._project is None:
            found = self._column(self._path, name)
        else:
            found = self._from_stock(self._project, name).rename(name)
        self._taken.append(found.dropna())
        return found

    def _column(self, path: Path, name: str | None) -> Yearly:
        """Unlike a stock's tables, this may hold negative values, such as anomalies."""
        table = read_table(path)
        name = name or table.find("values")
        if name is None and len(table.names) != 1:
            choice = ", ".join(table.names)
            cause = f"name a column, with --index or as FILE:COLUMN; choose from {choice}"
            raise table.place.error(cause)
        name = name or table.names[0]
        values = table.column(name, signed=True)
        self.notes += table.notes
        if coded := spans(values.index[values.isin(MISSING_CODES)]):
            self.notes.append(f"'{name}': took {coded} as data; a missing value must be blank.")
        return values.rename(name)

    def _from_stock(self, project: Project, name: str | None) -> Yearly:
        stock = project.stock
        indices = {key: (key, index.values) for key, index in stock.indices.items()}
        for key, at_age in stock.age_indices.items():
            rates = at_age.values
            rates = rates if at_age.effort is None else rates.div(at_age.effort, axis=0)
            indices |= {f"{key}.{age}": (key, rates[age]) for age in rates}
        if name is None:
            choice = ", ".join(indices) or "no index of its own, so give FILE:COLUMN"
            raise InputError(f"name the candidate with --index; the stock has {choice}")
        if name in indices:
            return indices[name][1]
        fit = self._fit
        estimated = [c for c in fit.timeseries if not str(c).endswith(("_se", "_lower", "_upper"))]
        if name not in estimated:
            raise InputError(unknown("series", name, [*indices, *estimated]))
        if not fit.converged:
            raise InputError(f"the {fit.method} fit failed its checks, so '{name}' cannot be used")
        self.notes.append(
            f"'{name}' comes from the {fit.method} fit; its error is not allowed for."
        )
        fitted = {
            key for table in fit.tables.values() if "index" in table for key in table["index"]
        }
        self.notes += [
            f"The fit used the index '{key}', so their agreement is partly circular."
            for key, values in indices.values()
            if key in fitted and any(values.dropna().equals(taken) for taken in self._taken)
        ]
        return fit.timeseries[name]

    @cached_property
    def _fit(self) -> Result:
        assert self._project is not None
        saved = (self._path / SUMMARY).is_file()
        if saved and self._method is None and not self._project.label:
            return load_result(self._path)
        if self._method is None and not self._project.methods:
            raise InputError("the project has no method whose estimates to use; give --method")
        return self._project.fit(self._method or self._project.methods[0])


def _is_file(name: str) -> bool:
    return Path(name).suffix.lower() in (*TEXT_SUFFIXES, ".txt") or is_workbook(Path(name))

"""A lone table as a stock: the catch at age, or catches with effort or indices."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from fishstock.errors import Key
from fishstock.io.column_names import NAMES
from fishstock.io.layers import FORMAT
from fishstock.io.sources import FLEET
from fishstock.io.tables import Table
from fishstock.io.tables.labels import plain

_INDEX = re.compile(r"(index|indices|cpue|lpue|survey).*|.*_(index|cpue|lpue|survey)")
_SPREAD = re.compile(r"(^|_)(cv|se|sd|lower|upper)($|_)")


class BareTable:
    """Stands in for the project file that a table would have."""

    informal = True
    notes = titles = ()

    def __init__(self, path: Path, table: Table) -> None:
        self.path, self._table = path, table.require("year")
        if table.is_blank:
            raise table.place.error("has headings but no numbers")
        # No file can have this name.
        self._name = name = f"\0{path.name}"
        self.content: dict[str, Any] = {"format": FORMAT, **fishery(table, name)}
        self.content["stock"]["name"] = table.place.path.stem
        if not table.has_bins and "catch" not in self.content["fleets"][FLEET]:
            raise table.place.error(
                "as a stock, a table needs a column for each age, or one called 'catch'; it has "
                + ", ".join(f"'{name}'" for name in table.names[:8])
            )

    def origin(self, key: Key) -> str:
        return str(self._table.place)

    def table(self, name: str) -> Table | None:
        return self._table if name == self._name else None


def fishery(table: Table, file: str) -> dict[str, Any]:
    """The tables of a project file for one fishery's numbers at age, catch, effort and indices."""
    table.note_unused()
    columns = {key: table.find(*NAMES[key]) for key in ("catch", "effort")}
    return {
        "stock": {"catch_numbers": file} if table.has_bins else {},
        "fleets": {FLEET: {k: {"file": file, "column": c} for k, c in columns.items() if c}},
        "indices": indices(table, file, [n for n in table.names if is_index(n)]),
    }


def is_index(name: str) -> bool:
    return _INDEX.fullmatch(plain(name)) is not None


def indices(table: Table, file: str, names: list[str]) -> dict[str, Any]:
    """An index for each of these columns, with the CVs of ``NAME_cv``."""
    names = [name for name in names if not _SPREAD.search(plain(name))]
    found: dict[str, Any] = {}
    for name in names:
        found[name] = {"values": {"file": file, "column": name}}
        if cv := table.find(f"{name}_cv", f"cv_{name}", *["cv"] * (len(names) == 1)):
            found[name]["cv"] = {"file": file, "column": cv}
    return found

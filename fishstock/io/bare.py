"""A lone table as a stock: the catch at age, or catches with effort or indices."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from fishstock.errors import Key
from fishstock.io.column_names import NAMES
from fishstock.io.layers import FORMAT
from fishstock.io.sources import FLEET
from fishstock.io.tables import Table, read_table
from fishstock.io.tables.labels import plain, word

_INDEX = re.compile(r"(index|indices|cpue|lpue|survey).*|.*_(index|cpue|lpue|survey)")
# What may be said about an index, in a column or a sheet beside it.
_ABOUT = re.compile(
    r"(^|_)(cvs?|se|sd|std|stdev|stderr|err|error|var|variance|ci|lower|upper|low|high|lo|hi|lwr"
    r"|upr|lcl|ucl|samples|sample_size|hauls|tows|stations|year|month|timing)($|_)"
)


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


def is_about_index(name: str) -> bool:
    """Whether a name is that of an index's error, interval or sampling."""
    return _ABOUT.search(word(name)) is not None


def may_be_index(name: str) -> bool:
    return not is_about_index(name) and word(name) not in (*NAMES["catch"], *NAMES["effort"])


def index_in(path: Path) -> dict[str, Any]:
    """The table of a project file for the one index that a file holds."""
    table = read_table(path)
    if table.has_bins:
        raise table.place.error("is by age or length; give an index at age with --survey-file")
    names = list(filter(may_be_index, table.names))
    stem = plain(table.place.path.stem)
    names = [n for n in names if plain(n) == stem] or list(filter(is_index, names)) or names
    if len(names) != 1:
        listed = ", ".join(f"'{name}'" for name in table.names[:8]) or "none with numbers"
        raise table.place.error(
            f"needs just one column that is an index, such as 'cpue'; it has {listed}"
        )
    found: dict[str, Any] = indices(table, str(path.absolute()), names)[names[0]]
    return found


def indices(table: Table, file: str, names: list[str]) -> dict[str, Any]:
    """An index for each of these columns, with the CVs of ``NAME_cv``."""
    names = list(filter(may_be_index, names))
    found: dict[str, Any] = {}
    for name in names:
        found[name] = {"values": {"file": file, "column": name}}
        if cv := table.find(f"{name}_cv", f"cv_{name}", *["cv"] * (len(names) == 1)):
            found[name]["cv"] = {"file": file, "column": cv}
    return found

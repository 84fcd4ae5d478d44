"""Present a workbook as the content of a project file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from fishstock.data.schema import merge
from fishstock.data.stock import QUANTITIES
from fishstock.errors import InputError, Key
from fishstock.io.bare import fishery, indices, is_index
from fishstock.io.column_names import NAMES
from fishstock.io.layers import FORMAT
from fishstock.io.sources import FLEET
from fishstock.io.stock_schema import DataTables
from fishstock.io.tables import Table
from fishstock.io.tables.cells import Place
from fishstock.io.tables.excel import Book
from fishstock.io.tables.grid import sheet_grid
from fishstock.io.tables.labels import is_summary, plain
from fishstock.io.tables.layout import NO_ROWS
from fishstock.io.toml import leaves
from fishstock.io.workbook.settings import SheetSettings
from fishstock.io.workbook.sheets import SETTINGS, VARIANTS, Role, may_be_fleet, role_of

# The keys whose values name a table.
_NAMING = {*QUANTITIES, "file", "catch_numbers", "numbers", "weight", "mass"}
_NAMING |= {"catch", "effort", "values", "cv", "sample_size"}
# The tables of settings in which a group's members are also named.
_ALSO_NAMED = {"fleets": ("selectivity",), "age_indices": ("indices",)}


class Workbook:
    """Stands in for a project file. Sheets are known by their names, or named in the settings."""

    informal = True
    titles = ()

    def __init__(self, book: Book) -> None:
        self.path, self._book = book.path, book
        self.notes: list[str] = []
        self._tables: dict[str, Table] = {}
        self._settings = SheetSettings()
        self._found: dict[str, Any] = {"stock": {"name": book.path.stem}}
        self._sheets: dict[Key, str] = {}
        roles = {sheet: role_of(sheet) for sheet in book.sheets}
        for sheet, role in roles.items():
            if role and role.kind in (SETTINGS, VARIANTS):
                self._settings.read(sheet_grid(book, sheet), variants=role.kind == VARIANTS)
        given = self._settings.content
        self._spellings = list(_members(given))
        named, in_variants = self._named(given), self._named(given.get("variants", {}), depth=1)
        for sheet, role in roles.items():
            if sheet in named or (role and role.kind in ("guide", SETTINGS, VARIANTS)):
                continue
            if role and not (role.member and in_variants.get(sheet, role.member) != role.member):
                self._take(sheet, role)
            elif sheet not in in_variants:
                self.notes.append(
                    f"{book.path.name}: passed over the sheet '{sheet}', as it has no name that is "
                    "known, such as 'survey NAME' or 'stock_weight'."
                )
        self.notes += [
            f"{book.path.name}: passed over the hidden sheet '{sheet}'."
            for sheet in book.hidden
            if sheet not in named and sheet not in in_variants
        ]
        if not self._sheets and not named:
            raise Place(book.path).error(
                "has no data in a sheet called 'catch_numbers' or 'catch'. Fill in or rename a "
                f"sheet, or name one, as in '{book.path.name}#SHEET'"
            )
        self.content = merge({"format": FORMAT, **self._found}, given)
        self._assign_fleets()
        self.notes += [f"{book.path.name}: {note}." for note in self._surprises(given)]

    def _surprises(self, given: Mapping[str, Any]) -> Iterator[str]:
        """What was made of the sheets that their author may not expect."""
        set_keys = set(leaves(given))
        for key, sheet in self._sheets.items():
            if key in set_keys:
                yield f"the setting {'.'.join(map(str, key))} is used, and not the sheet '{sheet}'"
        fishing = [name for name, f in self._found.get("fleets", {}).items() if "catch" in f]
        named = {name for _, name in _members(given)}
        if len(fishing) > 1 and not set(fishing) <= named:
            yield f"the catch is that of {' + '.join(fishing)}"
        for name in self._found.get("fleets", {}) if fishing else ():
            if name not in (*fishing, *named):
                yield f"the effort of '{name}' goes with no catch, as none has that heading"

    def origin(self, key: Key) -> str:
        sheet = self._sheets.get(key)
        return self._settings.origin(key) or str(Place(self.path, sheet))

    def table(self, name: str) -> Table | None:
        """The sheet of this name. A name with a suffix may instead be that of a file."""
        if self._book.find(name) is None and re.search(r"\.[a-zA-Z]{3,4}(#.+)?$", name):
            return None
        sheet = self._book.choose(name)
        if sheet not in self._tables:
            self._tables[sheet] = Table(sheet_grid(self._book, sheet))
        return self._tables[sheet]

    def _named(self, content: Any, depth: int = 0) -> dict[str, str]:
        """The sheets that settings name, each with the member that it is named for."""
        named = {}
        for key in leaves(content) if isinstance(content, Mapping) else ():
            value = content
            for part in key:
                value = value[part]
            own = key[depth:]
            is_data = own[1:] and own[0] in DataTables.model_fields and own[0] != "units"
            if is_data and own[-1] in _NAMING and (sheet := self._book.find(str(value))):
                named[sheet] = str(own[1])
        return named

    def _take(self, sheet: str, role: Role) -> None:
        try:
            table = self.table(sheet)
        except InputError as error:
            if error.cause != NO_ROWS:
                raise
            return
        assert table is not None
        if table.is_blank:
            return
        if role.kind not in ("catch", "effort"):
            table.note_unused()
        for key, value in self._entries(table, sheet, role):
            *groups, last = key = self._spelled(key)
            if key in self._sheets:
                cause = f"gives {'.'.join(key)}, as the sheet '{self._sheets[key]}' does; keep one"
                raise table.place.error(cause)
            self._sheets[key], content = sheet, self._found
            for group in groups:
                content = content.setdefault(group, {})
            content[last] = value

    def _entries(
        self, table: Table, sheet: str, role: Role
    ) -> Iterator[tuple[tuple[str, ...], Any]]:
        """The keys that a sheet sets."""
        kind, member = role

        def column(name: str) -> dict[str, str]:
            return {"file": sheet, "column": name}

        is_one_fishery = table.has_bins or table.find(*NAMES["catch"])
        if kind == "catch_numbers" or (kind == "catch" and is_one_fishery):
            content = fishery(table.require("year"), sheet)
            if kind == "catch_numbers":
                content["stock"]["catch_numbers"] = sheet
            yield from ((("stock", key), value) for key, value in content["stock"].items())
            yield from _of_members(content, "fleets", "indices")
        elif kind in ("catch", "effort"):
            yield from _of_members(_fleets(table, sheet, kind), "fleets", "indices")
        elif kind == "biology":
            found = {name: table.find(*NAMES[name]) for name in QUANTITIES}
            yield from ((("biology", k), column(name)) for k, name in found.items() if name)
        elif kind in QUANTITIES:
            yield ("biology", kind), sheet
        elif kind in ("ages", "lengths"):
            yield ("compositions", member, "values"), sheet
            yield ("compositions", member, "by"), kind.removesuffix("s")
            if size := table.find("sample_size"):
                yield ("compositions", member, "sample_size"), column(size)
        elif kind in ("indices", "survey") and table.has_bins:
            yield ("age_indices", member or sheet, "values"), sheet
            if effort := table.find("effort"):
                yield ("age_indices", member or sheet, "effort"), column(effort)
        elif kind in ("indices", "survey"):
            yield from _of_members({"indices": indices(table, sheet, table.names)}, "indices")
        else:
            yield ("catch_parts", *kind.split(".")), sheet

    def _spelled(self, key: tuple[str, ...]) -> tuple[str, ...]:
        """A member's name in the letter case that the settings, or an earlier sheet, give it."""
        if len(key) < 3:
            return key
        group, name, last = key
        groups = (group, *_ALSO_NAMED.get(group, ()))
        same = [n for g, n in self._spellings if g in groups and plain(n) == plain(name)]
        name = name if name in same or not same else same[0]
        self._spellings.append((group, name))
        return group, name, last

    def _assign_fleets(self) -> None:
        """An index or a sample needs a fleet: the one of its name, or a stock's only one."""
        groups = [self.content.get(group, {}) for group in ("fleets", "indices", "compositions")]
        if not all(
            isinstance(g, dict) and all(isinstance(m, dict) for m in g.values()) for g in groups
        ):
            return
        fleets, samples = groups[0], [*groups[1].items(), *groups[2].items()]
        for name, sample in samples:
            if sample.get("measures", "exploitable_biomass") == "exploitable_biomass":
                if not fleets:
                    self.content["fleets"] = fleets = {FLEET: {}}
                for fleet in fleets if len(fleets) > 1 else ():
                    if plain(fleet) == plain(name):
                        sample.setdefault("fleet", fleet)


def _fleets(table: Table, sheet: str, kind: str) -> dict[str, Any]:
    """A column for each fleet, of ``kind`` unless its heading ends with the other."""
    table.require("year").note_unused()
    names = [name for name in table.names if may_be_fleet(name)] or [
        name for name in table.names[:1] if is_summary(name)
    ]
    fleets: dict[str, Any] = {}
    for name in (name for name in names if not is_index(name)):
        parts = re.fullmatch(
            r"(?:(.+?)[\s_.-]+)?(catch|effort)|(catch|effort)[\s_.-]+(.+)", name, re.I
        )
        owner = (parts[1] or parts[4] or FLEET) if parts else name
        quantity = (parts[2] or parts[3]).lower() if parts else kind
        fleets.setdefault(owner, {})[quantity] = {"file": sheet, "column": name}
    return {"fleets": fleets, "indices": indices(table, sheet, list(filter(is_index, names)))}


def _of_members(content: Mapping[str, Any], *groups: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for group in groups:
        for name, member in content[group].items():
            yield from (((group, name, key), value) for key, value in member.items())


def _members(content: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each name in some settings, with the one before it."""
    for key in leaves(content):
        yield from zip(map(str, key), map(str, key[1:]), strict=False)

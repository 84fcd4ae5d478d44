"""Build a Stock from the data tables of a project file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from fishstock.data import AgeIndex, Composition, Fleet, Index, Stock
from fishstock.data.parts import CatchPart, totals
from fishstock.errors import InputError, Key, spans, within
from fishstock.io import stock_schema as schema
from fishstock.io.tables import HeldTable, YearTable

Member = TypeVar("Member")


class StockReader:
    """Reads the files that a project names, and remembers which key each one fed.

    ``held`` are tables that were read from another format, under the names that stand for them.
    """

    def __init__(self, folder: Path, held: Mapping[str, HeldTable] | None = None) -> None:
        self.files: dict[Key, Path] = {}
        self._folder = folder
        self._held = held or {}
        self._tables: dict[Path, YearTable] = {}
        self._notes: list[str] = []

    @property
    def notes(self) -> list[str]:
        """What was passed over in reading."""
        passed_over = [note for table in self._tables.values() for note in table.notes]
        return list(dict.fromkeys(passed_over + self._notes))

    def read(self, content: Mapping[str, Any]) -> Stock:
        tables = schema.DataTables.parse(content)
        fleets = self._members("fleets", tables.fleets, self._fleet)
        about = dict(tables.stock)
        plus_group_age = about.pop("plus_group_age")
        about["catch_numbers"] = self._at_age(tables.stock.catch_numbers, "stock", "catch_numbers")
        biology = {name: self._at_age(value, "biology", name) for name, value in tables.biology}
        parts = self._members("catch_parts", tables.catch_parts, self._part)
        if about["catch_numbers"] is None and parts:
            about["catch_numbers"], weight = totals(parts)
            if biology["catch_weight"] is None:
                biology["catch_weight"] = weight
        about["years"] = self._years(tables.stock.years, fleets, about["catch_numbers"])
        about["ages"] = range(tables.stock.ages[0], tables.stock.ages[1] + 1)
        stock = Stock(
            **about,
            **biology,
            catch_parts=parts,
            units=tables.units,
            fleets=fleets,
            indices=self._members("indices", tables.indices, self._index),
            age_indices=self._members("age_indices", tables.age_indices, self._age_index),
            compositions=self._members("compositions", tables.compositions, self._composition),
        )
        if plus_group_age is None:
            return stock
        with within("stock", "plus_group_age"):
            return stock.with_plus_group(plus_group_age)

    def _members(
        self, group: str, tables: Mapping[str, Any], build: Callable[[Any, Key], Member]
    ) -> dict[str, Member]:
        return {name: build(table, (group, name)) for name, table in tables.items()}

    def _part(self, table: schema.PartTable, key: Key) -> CatchPart:
        numbers = self._at_age(table.numbers, *key, "numbers")
        weight = self._at_age(table.weight, *key, "weight")
        mass = self._column(table.mass, *key, "mass")
        with within(*key):
            return CatchPart(numbers=numbers, weight=weight, mass=mass)

    def _fleet(self, table: schema.FleetTable, key: Key) -> Fleet:
        columns = {name: self._column(option, *key, name) for name, option in table}
        with within(*key):
            return Fleet(**columns)

    def _index(self, table: schema.IndexTable, key: Key) -> Index:
        values, cv = self._column(table.values, *key, "values"), self._column(table.cv, *key, "cv")
        if isinstance(cv, int | float):
            cv = pd.Series(cv, values.index)
        with within(*key):
            return Index(**{**dict(table), "values": values, "cv": cv})

    def _age_index(self, table: schema.AgeIndexTable, key: Key) -> AgeIndex:
        values = self._table(table.values, *key, "values").ages()
        effort = self._column(table.effort, *key, "effort")
        with within(*key):
            return AgeIndex(**{**dict(table), "values": values, "effort": effort})

    def _composition(self, table: schema.CompositionTable, key: Key) -> Composition:
        values = self._table(table.values, *key, "values").bins()
        size = self._column(table.sample_size, *key, "sample_size")
        with within(*key):
            return Composition(**{**dict(table), "values": values, "sample_size": size})

    def _table(self, file: str, *key: str | int) -> YearTable | HeldTable:
        if file in self._held:
            self.files[key] = self._held[file].path
            return self._held[file]
        path = self._folder / file
        if path not in self._tables:
            self._tables[path] = YearTable(path)
        self.files[key] = path
        return self._tables[path]

    def _at_age(self, option: Any, *key: str | int) -> Any:
        return self._table(option, *key).ages() if isinstance(option, str) else option

    def _column(self, option: Any, *key: str | int) -> Any:
        if not isinstance(option, schema.Column):
            return option
        table = self._table(option.file, *key)
        if option.column is not None:
            return table.column(option.column)
        owner, quantity = map(str, key[1:])
        if quantity in ("catch", "values"):
            return table.column(owner, f"{owner}_{quantity}", quantity, or_only=True)
        return table.column(f"{owner}_{quantity}", quantity)

    def _years(
        self, declared: tuple[int, int] | None, fleets: Mapping[str, Fleet], numbers: Any
    ) -> range:
        """The declared years, or else the span of the catches."""
        tables = [fleet.catch for fleet in fleets.values()] + [numbers]
        present = {year for table in tables if table is not None for year in table.index}
        if declared is None:
            if not present:
                raise InputError(
                    "is needed, as there are no catches to take it from", ("stock", "years")
                )
            return range(min(present), max(present) + 1)
        years = range(declared[0], declared[1] + 1)
        if outside := [year for year in present if year not in years]:
            self._notes.append(
                f"The catches of {spans(outside)} are outside stock.years, and not used."
            )
        return years

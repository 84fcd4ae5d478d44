"""Build a Stock from the data tables of a project."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from fishstock.data import AgeIndex, Composition, Fleet, Index, Stock
from fishstock.data.parts import CatchPart, totals
from fishstock.data.stock import QUANTITIES
from fishstock.errors import InputError, Key, spans, unknown, within
from fishstock.io import stock_schema as schema
from fishstock.io.column_names import column_names, others
from fishstock.io.declared_units import DeclaredUnits
from fishstock.io.sources import StockSource
from fishstock.io.tables import HeldTable, Table, read_table
from fishstock.io.tables.grid import locate

Member = TypeVar("Member")
AnyTable = Table | HeldTable
# The key of [units] that each quantity is measured in.
_UNITS = {
    **dict.fromkeys(("catch", "mass"), "biomass"),
    **dict.fromkeys(("stock_weight", "catch_weight", "weight"), "weight"),
    **dict.fromkeys(("catch_numbers", "numbers"), "numbers"),
}


class StockReader:
    """Reads the tables that a project names, and remembers which key each one fed.

    ``overridden`` says whether a key was set by the caller, whose files are in the current folder.
    """

    def __init__(self, source: StockSource, overridden: Callable[[Key], bool]) -> None:
        self.origins: dict[Key, str] = {}
        self._source, self._overridden = source, overridden
        self._files: dict[Path, Table] = {}
        self._used: dict[Key, AnyTable] = {}
        self._plus_groups: dict[Key, str] = {}
        self._notes: list[str] = []

    @property
    def notes(self) -> list[str]:
        """What was passed over or taken for granted in reading."""
        passed_over = [note for table in self._used.values() for note in table.notes]
        return list(dict.fromkeys(passed_over + self._units.notes + self._notes))

    def read(self, content: Mapping[str, Any]) -> Stock:
        _refuse_strays(content)
        tables = schema.DataTables.parse(content)
        self._units = DeclaredUnits(content.get("units", {}), adopt=self._source.informal)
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
        about["ages"] = self._ages(tables, [about["catch_numbers"], *biology.values()])
        stock = Stock(
            **about,
            **biology,
            catch_parts=parts,
            fleets=fleets,
            indices=self._members("indices", tables.indices, self._index),
            age_indices=self._members("age_indices", tables.age_indices, self._age_index),
            compositions=self._members("compositions", tables.compositions, self._composition),
            units=self._units.units,
        )
        self._check_plus_group(stock)
        for title in self._source.titles:
            self._units.doubt(*title)
        if self._source.informal:
            self._notes += self._assumptions(stock, tables)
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
        values = self._at_age(table.values, *key, "values")
        given = {**dict(table), "values": values}
        given["effort"] = (
            self._column(table.effort, *key, "effort") if table.effort else self._effort(key)
        )
        if marked := self._plus_groups.pop((*key, "values"), None):
            if "plus_group" in table.model_fields_set and not table.plus_group:
                raise _not_a_plus_group(marked, f"age_indices.{key[1]}")
            given["plus_group"] = True
        with within(*key):
            return AgeIndex(**given)

    def _composition(self, table: schema.CompositionTable, key: Key) -> Composition:
        source, place = self._table(table.values, *key, "values"), (*key, "values")
        values = source.bins(*_names(table.values, place), kind=table.by)
        if table.by == "length":
            self._units.check("length", source.reading.units)
        size = self._column(table.sample_size, *key, "sample_size")
        with within(*key):
            return Composition(**{**dict(table), "values": values, "sample_size": size})

    def _effort(self, key: Key) -> pd.Series[float] | None:
        """Effort that stands beside an index's ages, although the project does not name it."""
        table = self._used[(*key, "values")]
        if (name := table.find(*column_names((*key, "effort")))) is None:
            return None
        self._notes.append(f"Index '{key[1]}' is divided by '{name}' of {table.place.name}.")
        return table.column(name)

    def _table(self, option: schema.Column, *key: str | int) -> AnyTable:
        table = self._source.table(option.file)
        if table is None:
            path = self._source.path.parent / option.file
            if self._overridden((*key, "file")):
                here = Path(option.file)
                is_beside = os.path.exists(locate(path).path)
                path = here if os.path.exists(locate(here).path) or not is_beside else path
            if path not in self._files:
                self._files[path] = read_table(path, by=None)
            table = self._files[path]
            if key[0] == "indices" and self._overridden((*key, "file")):
                table.note_unused()
        self._used[key], self.origins[key] = table, str(table.place)
        return table

    def _at_age(self, option: Any, *key: str | int) -> Any:
        """A table of years by ages or, for biology, a series by age."""
        if not isinstance(option, schema.Column):
            return option
        table, names = self._table(option, *key), _names(option, key)
        never = () if option.column else others(key)
        values: Any
        if table.by == "age" and key[0] == "biology":
            values = table.column(*names, or_only=option.column is None, never=never)
            if blank := spans(values.index[values.isna()]):
                raise InputError(f"age {blank} has no value", key, str(table.place))
        else:
            values = table.ages(*names, never=never)
        if table.reading.plus_group:
            self._plus_groups[key] = table.reading.plus_group
        self._check_units(table, key)
        return values

    def _column(self, option: Any, *key: str | int) -> Any:
        if not isinstance(option, schema.Column):
            return option
        taken = [table for other, table in self._used.items() if other[:2] == key[:2]]
        table = self._table(option, *key).require("year")
        names = _names(option, key)
        # A table that gave this member something else must name the column that it is to give now.
        alone = option.column is None and not any(table is other for other in taken)
        if alone and key[-1] == "effort":
            names.append(str(key[1]))
        values = table.column(*names, or_only=alone and key[-1] != "cv", never=others(key))
        self._check_units(table, key)
        return values

    def _check_units(self, table: AnyTable, key: Key) -> None:
        if key[-1] in _UNITS:
            self._units.check(_UNITS[str(key[-1])], table.reading.units)

    def _check_plus_group(self, stock: Stock) -> None:
        if stock.plus_group:
            return
        for marked in self._plus_groups.values():
            raise _not_a_plus_group(marked, "stock")
        for name, composition in stock.compositions.items():
            if composition.by == "age" and f"{stock.ages[-1]}+" in composition.values:
                self._notes.append(
                    f"Composition '{name}' ends with {stock.ages[-1]}+, but stock.plus_group is "
                    "false, so the stock has no older fish."
                )

    def _assumptions(self, stock: Stock, tables: schema.DataTables) -> Iterator[str]:
        """The defaults that matter, for those who have no project file to see them in."""
        said = tables.stock.model_fields_set & {"plus_group", "plus_group_age"} or self._plus_groups
        if stock.has_ages and not said:
            yield (
                f"Age {stock.ages[-1]} is taken as a plus group. Head it {stock.ages[-1]}+ to "
                "confirm that, or set stock.plus_group = false."
            )
        weighed = stock.stock_weight is not None or stock.catch_weight is not None
        needed = {
            "numbers": stock.catch_numbers is not None,
            "weight": weighed,
            "biomass": any(fleet.catch is not None for fleet in stock.fleets.values()),
        }
        if assumed := self._units.assumed(key for key in needed if needed[key]):
            listed = ", ".join(f"{key} in {unit}" for key, unit in assumed.items())
            yield f"No units are given, so these are assumed: {listed}."
        for name, series in tables.indices.items():
            if "measures" not in series.model_fields_set and name.lower() not in ("cpue", "lpue"):
                yield (
                    f"Index '{name}' is taken to measure exploitable biomass. If it does not, set "
                    f"indices.{name}.measures."
                )
        for name, index in tables.age_indices.items():
            if "timing" not in index.model_fields_set:
                yield (
                    f"Index '{name}' is taken as a mean over the whole year. If it is not, set "
                    f"age_indices.{name}.timing = [start, end]."
                )

    def _ages(self, tables: schema.DataTables, values: list[Any]) -> range:
        """The declared ages, or else those of the first table that has any."""
        if tables.stock.ages is not None:
            return range(tables.stock.ages[0], tables.stock.ages[1] + 1)
        for table in values:
            if isinstance(table, pd.DataFrame | pd.Series):
                ages = table.keys()
                return range(ages[0], ages[-1] + 1)
        given = tables.biology.model_fields_set & {*QUANTITIES[:4], "growth"}
        if given or tables.age_indices or tables.compositions:
            raise InputError("is needed, as no table gives the ages", ("stock", "ages"))
        # A stock must have ages, although a production model does not use them.
        return range(2)

    def _years(
        self, declared: tuple[int, int] | None, fleets: Mapping[str, Fleet], numbers: Any
    ) -> range:
        """The declared years, or else the span of the catches."""
        catches = [fleet.catch for fleet in fleets.values()] + [numbers]
        tables = [table for table in catches if table is not None]
        if declared is not None or self._source.informal:
            # The rows of a template, or those that are there for a survey, may go beyond them.
            tables = [table.dropna(how="all") for table in tables]
        present = {year for table in tables for year in table.index}
        if declared is None:
            if not present:
                raise InputError(
                    "is needed, as there are no catches to take it from", ("stock", "years")
                )
            return range(min(present), max(present) + 1)
        years = range(declared[0], declared[1] + 1)
        if outside := [year for year in present if not years.start <= year < years.stop]:
            self._notes.append(
                f"The catches of {spans(outside)} are outside stock.years, and not used."
            )
        return years


def _refuse_strays(content: Mapping[str, Any]) -> None:
    """A setting for an index with no data is most often one for another index, misnamed."""
    for group in ("indices", "age_indices", "compositions"):
        members = content.get(group)
        if isinstance(members, dict) and all(isinstance(m, dict) for m in members.values()):
            known = [name for name, member in members.items() if "values" in member]
            for name in (name for name in members if known and name not in known):
                raise InputError(f"has no values; {unknown('name', name, known)}", (group, name))


def _names(option: schema.Column, key: Key) -> list[str]:
    return [option.column] if option.column is not None else column_names(key)


def _not_a_plus_group(origin: str, table: str) -> InputError:
    cause = f"marks the last age as a plus group, but {table}.plus_group is false"
    return InputError(cause, origin=origin)

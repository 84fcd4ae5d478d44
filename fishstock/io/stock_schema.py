"""The tables of a project file that describe the data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, PlainValidator

from fishstock.data.biology import Growth, Units
from fishstock.data.index import Measure
from fishstock.data.schema import Schema
from fishstock.errors import InputError


class Column(Schema):
    """A table, and a column of it. Without ``column``, that is found by its key or its owner."""

    file: str
    column: str | None = None


def _is_number(given: Any) -> bool:
    return isinstance(given, int | float) and not isinstance(given, bool)


def _column(given: Any) -> Column:
    if isinstance(given, str | Mapping):
        return Column(file=given) if isinstance(given, str) else Column.parse(given)
    raise InputError(f'must be a file name or {{ file = "...", column = "..." }}, not {given!r}')


def _at_age(given: Any) -> Any:
    if isinstance(given, str | Mapping):
        return _column(given)
    if _is_number(given):
        return given
    if isinstance(given, list | tuple) and all(map(_is_number, given)):
        return tuple(given)
    raise InputError(f"must be a number, a list of numbers by age or a file name, not {given!r}")


ColumnOption: TypeAlias = Annotated[Column, PlainValidator(_column)]
NumberOrColumn: TypeAlias = Annotated[
    float | Column, PlainValidator(lambda given: given if _is_number(given) else _column(given))
]
AtAgeOption: TypeAlias = Annotated[float | tuple[float, ...] | Column, PlainValidator(_at_age)]


class StockTable(Schema):
    name: str
    description: str = ""
    source: str = ""
    years: tuple[int, int] | None = None
    ages: tuple[int, int] | None = None
    plus_group: bool = True
    plus_group_age: int | None = None
    f_ages: tuple[int, int] | None = None
    catch_numbers: ColumnOption | None = None


class BiologyTable(Schema):
    natural_mortality: AtAgeOption | None = None
    maturity: AtAgeOption | None = None
    stock_weight: AtAgeOption | None = None
    catch_weight: AtAgeOption | None = None
    f_before_spawning: AtAgeOption = 0.0
    m_before_spawning: AtAgeOption = 0.0
    growth: Growth | None = None


class PartTable(Schema):
    numbers: ColumnOption | None = None
    weight: ColumnOption | None = None
    mass: ColumnOption | None = None


class FleetTable(Schema):
    catch: ColumnOption | None = None
    effort: ColumnOption | None = None


class IndexTable(Schema):
    values: ColumnOption
    cv: NumberOrColumn | None = None
    measures: Measure = "exploitable_biomass"
    fleet: str | None = None
    lag: int = 0
    timing: tuple[float, float] | None = None
    unit: str = ""


class AgeIndexTable(Schema):
    values: ColumnOption
    effort: ColumnOption | None = None
    timing: tuple[float, float] = (0.0, 1.0)
    plus_group: bool = False
    spare: bool = False
    unit: str = ""


class CompositionTable(Schema):
    values: ColumnOption
    by: Literal["age", "length"]
    fleet: str | None = None
    sample_size: NumberOrColumn | None = None


class DataTables(Schema):
    stock: StockTable
    units: Units = Units()
    biology: BiologyTable = BiologyTable()
    catch_parts: dict[str, PartTable] = Field(default_factory=dict)
    fleets: dict[str, FleetTable] = Field(default_factory=dict)
    indices: dict[str, IndexTable] = Field(default_factory=dict)
    age_indices: dict[str, AgeIndexTable] = Field(default_factory=dict)
    compositions: dict[str, CompositionTable] = Field(default_factory=dict)

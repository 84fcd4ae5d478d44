"""A stock and its settings as they would have stood some years earlier."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.diagnostics.diagnosis.peeled_settings import cut_settings
from fishstock.errors import InputError

Table = TypeVar("Table", "pd.Series[float]", pd.DataFrame)
Key = tuple[str, str]

# A series that ends this many years before the catches is taken to be reported late. One that
# ends earlier still has been discontinued.
LONGEST_DELAY = 1
# With fewer values an index has no trend beyond its own catchability and SD.
_FEWEST_VALUES = 3
_GROUPS = ("indices", "age_indices", "compositions")


@dataclass(frozen=True)
class Peel:
    """The data and settings of an earlier assessment.

    Attributes:
        year: Its last year of catches.
        cutoffs: The last year that it may see of each series, by group and name.
        notes: What had to be left out, beyond the later years.
    """

    year: int
    stock: Stock
    settings: Schema
    cutoffs: Mapping[Key, int]
    notes: tuple[str, ...]


def peel(
    stock: Stock,
    settings: Schema,
    years: int,
    *,
    catches_ahead: int = 0,
    used: Mapping[Key, int] | None = None,
) -> Peel:
    """Take off the last ``years`` years. Each series keeps its lead or delay on the catches.

    ``catches_ahead`` keeps that many more years of catches and biology, with no observations,
    so that a model can predict them. ``used`` gives the last year that the full fit used of an
    index: one that ran ahead of what it could use must not come into use in those years.
    """
    if not 0 < years <= len(stock.years) - 2:
        raise InputError(f"must be from 1 to {len(stock.years) - 2}, not {years}", ("peels",))
    year = stock.years[-1] - years
    ends = last_years(stock)
    for key, end in (used or {}).items():
        ends[key] = min(ends[key], max(end, stock.years[-1]))
    cutoffs = {
        key: end - years if end >= stock.years[-1] - LONGEST_DELAY else year
        for key, end in ends.items()
    }
    cut = _cut_stock(stock, years - catches_ahead, cutoffs)
    dropped = [key for key in ends if key[0] in _GROUPS and key[1] not in getattr(cut, key[0])]
    notes = [f"'{name}' has too few years left, and is left out." for _, name in dropped]
    table = settings.to_table()
    for group, name in dropped:
        # Some methods keep the settings of both kinds of index in one table.
        for home in {group, "indices"} if group == "age_indices" else {group}:
            table.get(home, {}).pop(name, None)
    newest = sorted(ends, key=lambda key: ends[key])
    lost = {key[0]: max(ends[key] - cutoffs[key], 0) for key in newest}
    notes += cut_settings(table, stock, cut, year, lost)
    return Peel(year, cut, settings.parse(table), cutoffs, tuple(notes))


def last_years(stock: Stock) -> dict[Key, int]:
    """The last year with a value, for every series of observations."""
    series: dict[Key, Any] = {
        (group, name): member.values
        for group in _GROUPS
        for name, member in getattr(stock, group).items()
    }
    series |= {("effort", n): f.effort for n, f in stock.fleets.items() if f.effort is not None}
    seen = {key: values.dropna(how="all").index for key, values in series.items()}
    ends = {key: int(years.max()) for key, years in seen.items() if len(years)}
    # A survey can run ahead of the catches. Their effort and their samples cannot.
    return {
        key: end if key[0].endswith("indices") else min(end, stock.years[-1])
        for key, end in ends.items()
    }


def _until(table: Table, year: int) -> Table:
    return table[table.index <= year]


def _cut(member: Any, year: int) -> Any:
    """A copy of an index, a composition or the like, with each of its tables ending in ``year``."""
    tables = {k: v for k, v in vars(member).items() if isinstance(v, pd.Series | pd.DataFrame)}
    return replace(member, **{name: table[table.index <= year] for name, table in tables.items()})


def _cut_stock(stock: Stock, years: int, cutoffs: Mapping[Key, int]) -> Stock:
    last = stock.years[-1] - years
    changes: dict[str, Any] = {"years": range(stock.years[0], last + 1)}
    changes["catch_parts"] = {name: _cut(part, last) for name, part in stock.catch_parts.items()}
    for name in (*QUANTITIES, "catch_numbers"):
        if isinstance(table := getattr(stock, name), pd.DataFrame):
            changes[name] = _until(table, table.index.max() - years)
    changes["fleets"] = {}
    for name, fleet in stock.fleets.items():
        catch, effort = fleet.catch, fleet.effort
        if effort is not None:
            effort = _until(effort, cutoffs.get(("effort", name), last))
        changes["fleets"][name] = replace(
            fleet,
            catch=None if catch is None else _until(catch, last),
            effort=effort if effort is not None and effort.notna().any() else None,
        )
    for group in _GROUPS:
        changes[group] = {}
        for name, member in getattr(stock, group).items():
            cutoff = cutoffs.get((group, name), last)
            before = len(member.values.dropna(how="all"))
            after = len(_until(member.values, cutoff).dropna(how="all"))
            if after >= min(max(before, 1), 1 if group == "compositions" else _FEWEST_VALUES):
                changes[group][name] = _cut(member, cutoff)
    return replace(stock, **changes)

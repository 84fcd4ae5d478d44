"""Plain tables, by year or by age, that stand in for a fit."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from fishstock.advice.refpoints.tabled import OPTIONAL, REQUIRED
from fishstock.io.column_names import NAMES
from fishstock.io.declared_units import DeclaredUnits
from fishstock.io.opening import is_table
from fishstock.io.tables import Table, read_table
from fishstock.io.tables.heading import Axis

__all__ = ["is_table", "read_by_age", "read_pairs"]


def read_pairs(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """``ssb`` and ``recruits`` by year, and what was passed over."""
    table = _plain_table(path, "year")
    columns = {name: table.column(*NAMES[name]) for name in ("ssb", "recruits")}
    return pd.DataFrame(columns).sort_index(), table.notes


def read_by_age(path: Path) -> tuple[pd.DataFrame, bool, list[str]]:
    """Biology and selectivity by age, whether the last age is written like ``8+``, and notes."""
    table, units, columns = _plain_table(path, "age"), DeclaredUnits({}, adopt=True), {}
    table.note_unused()
    for name in (*REQUIRED, *(name for name in OPTIONAL if table.find(*NAMES[name]))):
        columns[name] = table.column(*NAMES[name])
        if name.endswith("weight"):
            units.check("weight", table.reading.units)
    return pd.DataFrame(columns).sort_index(), table.reading.plus_group is not None, table.notes


def _plain_table(path: Path, by: Axis) -> Table:
    table = read_table(path, by=None)
    if table.has_bins and not table.find(*NAMES["ssb"]):
        raise table.place.error(
            "is by year and age. If it is the catch, assess it first with --out DIR, and give DIR"
        )
    return table.require(by)

"""Turn a Stock into the data tables of a project file, and the CSV files that they name."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.io import stock_schema as schema
from fishstock.io.tables import csv_text

# The groups of named members, and what the name of a member's file begins with.
GROUPS = {
    "catch_parts": "",
    "fleets": "fleet",
    "indices": "index",
    "age_indices": "index at age",
    "compositions": "composition",
}


def stock_content(stock: Stock) -> dict[str, Any]:
    """The data tables of a project file, with the tables themselves in place of their names."""

    def entry(value: Any) -> Any:
        if isinstance(value, range):
            return [value[0], value[-1]]
        return value.to_table() if isinstance(value, Schema) else value

    def table(source: Any, names: list[str]) -> dict[str, Any]:
        values = {name: getattr(source, name) for name in names}
        return {name: entry(value) for name, value in values.items() if value is not None}

    content = {
        "stock": table(stock, [n for n in schema.StockTable.model_fields if n != "plus_group_age"]),
        "units": stock.units.to_table(),
        "biology": table(stock, list(schema.BiologyTable.model_fields)),
    }
    for group in GROUPS:
        for name, member in getattr(stock, group).items():
            names = [field.name for field in fields(member)]
            content.setdefault(group, {})[name] = table(member, names)
    return content


def stock_tables(
    stock: Stock, settings: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The content of a project file, and the text of each file by name."""
    content, frames = stock_frames(stock, settings)
    return content, {name: csv_text(frame) for name, frame in frames.items()}


def stock_frames(
    stock: Stock, settings: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The content of a project file, and the table that each file name in it stands for."""
    files: dict[str, pd.DataFrame] = {}

    def keep(title: str, table: pd.DataFrame) -> str:
        files[name := unused_name(safe_name(title), files, "_{}", ".csv")] = table
        return name

    return with_names({**stock_content(stock), **(settings or {})}, keep), files


def with_names(
    content: Any, keep: Callable[[str, pd.DataFrame], str], key: tuple[str, ...] = ()
) -> Any:
    """``content`` with each table handed to ``keep``, under a title, for the name of its place."""
    if isinstance(content, Mapping):
        return {name: with_names(item, keep, (*key, name)) for name, item in content.items()}
    if not isinstance(content, pd.Series | pd.DataFrame):
        return content
    variant, (group, *rest) = (key[1], key[2:]) if key[0] == "variants" else ("", key)
    words = [variant, GROUPS.get(group, ""), *rest[:-1], rest[-1] * (rest[-1] != "values")]
    title = " ".join(filter(None, words))
    if isinstance(content, pd.DataFrame):
        return keep(title, content)
    return {"file": keep(title, content.to_frame(key[-1])), "column": key[-1]}


def safe_name(text: str) -> str:
    """A piece of a file name that is safe on every system, from any text."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:80] or "unnamed"


def unused_name(stem: str, taken: Collection[str], counter: str, suffix: str = "") -> str:
    name, copy = stem + suffix, 1
    while name.lower() in map(str.lower, taken):
        copy += 1
        name = stem + counter.format(copy) + suffix
    return name

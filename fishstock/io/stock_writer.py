"""Turn a Stock into the data tables of a project file, and the CSV files that they name."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

import pandas as pd

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.io import stock_schema as schema
from fishstock.io.tables import csv_text


def stock_tables(stock: Stock) -> tuple[dict[str, Any], dict[str, str]]:
    """The content of the data tables, and the text of each file by name."""
    content, frames = stock_frames(stock)
    return content, {name: csv_text(frame) for name, frame in frames.items()}


def stock_frames(stock: Stock) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The content of the data tables, and the table that each file name in it stands for."""
    files: dict[str, pd.DataFrame] = {}

    def entry(value: Any, owner: str, name: str) -> Any:
        if isinstance(value, pd.Series | pd.DataFrame):
            file = _file_name(owner if name == "values" else f"{owner} {name}", files)
            if isinstance(value, pd.DataFrame):
                files[file] = value
                return file
            files[file] = value.to_frame(name)
            return {"file": file, "column": name}
        if isinstance(value, range):
            return [value[0], value[-1]]
        return value.to_table() if isinstance(value, Schema) else value

    def table(source: Any, names: list[str], owner: str = "") -> dict[str, Any]:
        values = {name: getattr(source, name) for name in names}
        return {
            name: entry(value, owner, name) for name, value in values.items() if value is not None
        }

    content = {
        "stock": table(stock, [n for n in schema.StockTable.model_fields if n != "plus_group_age"]),
        "units": stock.units.to_table(),
        "biology": table(stock, list(schema.BiologyTable.model_fields)),
    }
    for group, kind in (
        ("catch_parts", ""),
        ("fleets", "fleet"),
        ("indices", "index"),
        ("age_indices", "index at age"),
        ("compositions", "composition"),
    ):
        for name, member in getattr(stock, group).items():
            names = [field.name for field in fields(member)]
            content.setdefault(group, {})[name] = table(member, names, f"{kind} {name}")
    return content, files


def safe_name(text: str) -> str:
    """A piece of a file name that is safe on every system, from any text."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:80] or "unnamed"


def _file_name(text: str, taken: dict[str, pd.DataFrame]) -> str:
    stem, copy = safe_name(text), 1
    name = f"{stem}.csv"
    while name in taken:
        copy += 1
        name = f"{stem}_{copy}.csv"
    return name

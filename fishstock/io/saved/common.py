"""What every saved outcome has in common."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fishstock._version import __version__
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.estimation.intervals import LEVEL
from fishstock.io.project import INPUTS, project_files
from fishstock.io.stock_writer import safe_name
from fishstock.io.tables import csv_text

FORMAT = 1
SUMMARY = "summary.json"
Content = TypeVar("Content")


def heading(command: str, outcome: Any) -> dict[str, Any]:
    """The keys that every summary has."""
    units = outcome.stock.units if hasattr(outcome, "stock") else outcome.units
    return {
        "format": FORMAT,
        "version": __version__,
        "method": command,
        "title": outcome.title,
        "converged": outcome.converged,
        "checks": [{**asdict(check), "passed": check.passed} for check in outcome.checks],
        "notes": outcome.notes,
        "units": units.to_table() if units else None,
        "interval_level": LEVEL,
        "seed": getattr(getattr(outcome, "settings", None), "seed", None),
    }


def json_text(content: Any) -> str:
    """Strict JSON, in which a number that is not finite is null."""
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_files(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The tables that have rows. An index is written if it has a name."""
    return {
        f"{name}.csv": csv_text(table, index=any(table.index.names))
        for name, table in tables.items()
        if len(table)
    }


def in_folder(folder: str, files: Mapping[str, Content]) -> dict[str, Content]:
    return {f"{folder}/{name}": content for name, content in files.items()}


def input_files(stock: Stock, settings: Mapping[str, Schema]) -> dict[str, str]:
    """The project that repeats a run."""
    return in_folder(INPUTS, project_files(stock, settings))


def folder_name(name: str, position: int) -> str:
    """A name that is safe on any file system, and that no other position can share."""
    plain = re.fullmatch(r"[a-z][a-z0-9_-]{0,60}", name)
    reserved = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", name)
    return name if plain and not reserved else f"{position + 1}_{safe_name(name)}"


def _plain(content: Any) -> Any:
    if isinstance(content, Mapping):
        return {str(key): _plain(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_plain(value) for value in content]
    value = content.item() if isinstance(content, np.generic) else content
    return None if isinstance(value, float) and not math.isfinite(value) else value

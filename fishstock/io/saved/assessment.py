"""A Result as files, which ``load_result`` reads back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import pandas as pd

from fishstock.estimation.draws import PREFIX
from fishstock.estimation.result import Result
from fishstock.io.saved.common import (
    SUMMARY,
    folder_name,
    heading,
    in_folder,
    input_files,
    json_text,
)
from fishstock.io.tables import csv_text

INDEXED = ("timeseries", "numbers", "fishing_mortality", "parameters", "covariance")
_KINDS = {"f": "float64", "i": "int64", "b": "bool"}


def summary(result: Result) -> dict[str, Any]:
    found = heading(result.method, result) | {
        "stock": result.stock.name,
        "label": result.label,
        "objective": result.objective,
        "components": result.components,
        "estimates": result.estimates.to_dict("index"),
    }
    for key, table in (("bootstrap", "bootstrap_run"), ("mcmc", f"{PREFIX}run")):
        if table in result.tables:
            run = result.tables[table].to_dict("records")[0]
            found |= {key: run, "seed": run["seed"]}
    return found


def files(result: Result) -> dict[str, str | bytes]:
    written: dict[str, str | bytes] = dict(text_files(result))
    # The draws are among the tables too, so nothing is lost without ArviZ.
    if f"{PREFIX}run" in result.tables and find_spec("arviz"):
        from fishstock.diagnostics.posterior.export import netcdf

        written["posterior.nc"] = netcdf(result)
    return written


def text_files(result: Result) -> dict[str, str]:
    """All that ``load_result`` needs. The summary also records the type of every column."""
    tables: dict[str, pd.DataFrame] = {name: getattr(result, name) for name in INDEXED}
    tables = {name: table.reset_index() for name, table in tables.items() if not table.empty}
    tables |= in_folder("tables", result.tables)
    columns = {
        name: {str(column): _KINDS.get(dtype.kind, "str") for column, dtype in table.dtypes.items()}
        for name, table in tables.items()
    }
    # JSON has only null for both a missing number and an interval without end.
    infinite = [
        [name, column, 1 if value > 0 else -1]
        for name, row in result.estimates.to_dict("index").items()
        for column, value in row.items()
        if math.isinf(value)
    ]
    return {
        **{f"{name}.csv": csv_text(table, index=False) for name, table in tables.items()},
        **input_files(result.stock, {result.method: result.settings}),
        SUMMARY: json_text({**summary(result), "columns": columns, "infinite": infinite}),
    }


def subfolders(parent: str, results: Mapping[str, Result]) -> dict[str, str]:
    """Each fit as a saved result, in ``parent/NAME``."""
    written: dict[str, str] = {}
    for position, (name, result) in enumerate(results.items()):
        written |= in_folder(f"{parent}/{folder_name(name, position)}", text_files(result))
    return written

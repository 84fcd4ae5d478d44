"""Results as files, and back again. Loading runs no code from the files."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishstock._version import __version__
from fishstock.errors import InputError
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.result import Result
from fishstock.io.datasets import PROJECT_FILE
from fishstock.io.project import INPUTS, Project, project_files
from fishstock.io.stock_writer import safe_name
from fishstock.io.tables import csv_text
from fishstock.io.text import read_text
from fishstock.methods import METHODS, method

FORMAT = 1
SUMMARY = "summary.json"
_INDEXED = ("timeseries", "numbers", "fishing_mortality", "parameters", "covariance")
_KINDS = {"f": "float64", "i": "int64", "b": "bool"}


def json_text(content: Any) -> str:
    """Strict JSON, in which a number that is not finite is null."""
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def summary(result: Result) -> dict[str, Any]:
    """What ``--json`` prints."""
    run = result.tables.get("bootstrap_run")
    bootstrap = {} if run is None else run.to_dict("records")[0]
    return {
        "format": FORMAT,
        "version": __version__,
        "method": result.method,
        "stock": result.stock.name,
        "label": result.label,
        "converged": result.converged,
        "objective": result.objective,
        "components": result.components,
        "checks": [{**asdict(check), "passed": check.passed} for check in result.checks],
        "estimates": result.estimates.to_dict("index"),
        "interval_level": LEVEL,
        "units": result.stock.units.to_table(),
        "seed": bootstrap.get("seed", getattr(result.settings, "seed", None)),
        "notes": result.notes,
        **({"bootstrap": bootstrap} if bootstrap else {}),
    }


def result_files(result: Result) -> dict[str, str]:
    """The text of every file of a saved result, by name."""
    tables = {name: getattr(result, name) for name in _INDEXED}
    tables = {name: table.reset_index() for name, table in tables.items() if not table.empty}
    tables |= {f"tables/{name}": table for name, table in result.tables.items()}
    columns = {
        name: {str(column): _KINDS.get(dtype.kind, "str") for column, dtype in table.dtypes.items()}
        for name, table in tables.items()
    }
    inputs = project_files(result.stock, {result.method: result.settings})
    return {
        **{f"{name}.csv": csv_text(table, index=False) for name, table in tables.items()},
        **{f"{INPUTS}/{name}": text for name, text in inputs.items()},
        SUMMARY: json_text({**summary(result), "columns": columns}),
    }


def variants_summary(results: Mapping[str, Result], errors: Mapping[str, str]) -> dict[str, Any]:
    """The summary of the first fit, the base case, with those of all the fits under it."""
    return {
        **summary(next(iter(results.values()))),
        "converged": not errors and all(result.converged for result in results.values()),
        "variants": {name: summary(result) for name, result in results.items()},
        "errors": errors,
    }


def folder_name(name: str, position: int) -> str:
    """A name that is safe on any file system, and that no other position can share."""
    plain = re.fullmatch(r"[a-z][a-z0-9_-]{0,60}", name)
    return name if plain else f"{position + 1}_{safe_name(name)}"


def variant_files(results: Mapping[str, Result], errors: Mapping[str, str]) -> dict[str, str]:
    """The base case as a saved result, each other fit in ``variants/NAME``, and a table of all."""
    (_, base), *others = results.items()
    files = result_files(base)
    saved = {**json.loads(files[SUMMARY]), **variants_summary(results, errors)}
    files[SUMMARY] = json_text(saved)
    for position, (name, result) in enumerate(others):
        folder = f"variants/{folder_name(name, position)}"
        files |= {f"{folder}/{file}": text for file, text in result_files(result).items()}
    estimates = {name: result.estimates for name, result in results.items()}
    return {**files, "variants.csv": csv_text(pd.concat(estimates, names=["variant"]))}


def is_saved_fit(folder: str | Path) -> bool:
    """Whether a folder holds an assessment's output, even a damaged one, and not a command's."""
    path = Path(folder) / SUMMARY
    try:
        return json.loads(read_text(path))["method"] in METHODS
    except (KeyError, TypeError, ValueError):
        return path.is_file()


def load_result(folder: str | Path) -> Result:
    """Read a folder written by ``--out`` or ``save_result``."""
    path = Path(folder) / SUMMARY
    if not path.is_file():
        raise InputError(f"holds no {SUMMARY}, so it is not a saved result", origin=str(folder))
    try:
        saved = json.loads(read_text(path))
        if saved["format"] > FORMAT:
            raise InputError(
                f"has format {saved['format']}, but this version reads up to {FORMAT}; upgrade "
                "fishstock"
            )
        if saved["method"] not in METHODS and "columns" not in saved:
            raise InputError(f"is the output of '{saved['method']}', not of an assessment")
        return _result(path.parent, saved)
    except InputError as error:
        raise InputError(error.cause, error.key, error.origin or str(path)) from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"is damaged, or not a saved fit: {error!r}", origin=str(path)) from None


def _result(folder: Path, saved: Mapping[str, Any]) -> Result:
    fitter = method(saved["method"]).fit
    project = Project(folder / INPUTS / PROJECT_FILE)
    tables = {name: _table(folder, name, columns) for name, columns in saved["columns"].items()}
    indexed: dict[str, Any] = {}
    for name in _INDEXED:
        if name in tables:
            table = tables.pop(name)
            indexed[name] = table.set_index(table.columns[0])
    for name in {"numbers", "fishing_mortality"} & indexed.keys():
        indexed[name].columns = pd.Index(indexed[name].columns.astype("int64"), name="age")
    estimates = pd.DataFrame(
        list(saved["estimates"].values()),
        pd.Index(list(saved["estimates"]), name="name"),
        columns=None if saved["estimates"] else ["value", "se", "lower", "upper"],
        dtype=float,
    )
    return Result(
        method=saved["method"],
        stock=project.stock,
        settings=project.settings(saved["method"]),
        fitter=fitter,
        **indexed,
        estimates=estimates,
        objective=saved["objective"],
        components={name: math.nan if v is None else v for name, v in saved["components"].items()},
        tables={name.removeprefix("tables/"): table for name, table in tables.items()},
        checks=tuple(
            Check(check["name"], check["status"], check["message"], check["remedy"])
            for check in saved["checks"]
        ),
        notes=tuple(saved["notes"]),
        label=saved["label"],
    )


def _table(folder: Path, name: str, columns: Mapping[str, Any]) -> pd.DataFrame:
    path = folder / f"{name}.csv"
    if not name.removeprefix("tables/").isidentifier():
        raise ValueError(f"a table is called {name}")
    try:
        # Read as text: some versions of pandas' own parser lose the last bit of a number.
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if list(table.columns) != list(columns):
            raise ValueError("it no longer has the columns that it was saved with")
        return pd.DataFrame({name: _typed(table[name], kind) for name, kind in columns.items()})
    except (OSError, ValueError) as error:
        raise InputError(f"is missing or damaged: {error}", origin=str(path)) from None


def _typed(text: pd.Series[str], kind: Any) -> pd.Series[Any]:
    if kind == "float64":
        return pd.Series([float(cell or "nan") for cell in text], dtype=float)
    return text.str.lower() == "true" if kind == "bool" else text.astype(kind)


def _plain(content: Any) -> Any:
    if isinstance(content, Mapping):
        return {str(key): _plain(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_plain(value) for value in content]
    value = content.item() if isinstance(content, np.generic) else content
    return None if isinstance(value, float) and not math.isfinite(value) else value

"""Read a saved result. Loading runs no code from the files."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fishstock.errors import InputError
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result
from fishstock.io.datasets import PROJECT_FILE
from fishstock.io.folder import edited, whole
from fishstock.io.project import INPUTS, Project
from fishstock.io.saved.assessment import INDEXED
from fishstock.io.saved.common import FORMAT, SUMMARY
from fishstock.io.tables import unguarded
from fishstock.io.text import read_text
from fishstock.methods import METHODS, method


def is_saved_fit(folder: str | Path) -> bool:
    """Whether a folder holds an assessment's output, even a damaged one, and not a command's."""
    path = whole(Path(folder)) / SUMMARY
    try:
        return json.loads(read_text(path))["method"] in METHODS
    except (KeyError, RecursionError, TypeError, ValueError):
        return path.is_file()


def load_result(folder: str | Path) -> Result:
    """Read a folder written by ``--out`` or ``save_result``."""
    path = whole(Path(folder)) / SUMMARY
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
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"is damaged, or not a saved fit: {error!r}", origin=str(path)) from None


def _result(folder: Path, saved: Mapping[str, Any]) -> Result:
    fitter = method(saved["method"]).fit
    project = Project(folder / INPUTS / PROJECT_FILE, strict=False)
    for file in edited(folder, INPUTS):
        raise InputError(
            "was changed after the fit was saved, so the estimates are not those of these inputs. "
            f"Fit again: fishstock {saved['method']} {folder} --out NEW",
            origin=str(file),
        )
    tables = {name: _table(folder, name, columns) for name, columns in saved["columns"].items()}
    indexed: dict[str, Any] = {}
    for name in INDEXED:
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
    for name, column, sign in saved.get("infinite", ()):
        estimates.loc[name, column] = sign * math.inf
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
        table = pd.read_csv(path, dtype=str, keep_default_na=False).rename(columns=unguarded)
        if list(table.columns) != list(columns):
            raise ValueError("it no longer has the columns that it was saved with")
        return pd.DataFrame({name: _typed(table[name], kind) for name, kind in columns.items()})
    except (OSError, ValueError) as error:
        raise InputError(f"is missing or damaged: {error}", origin=str(path)) from None


def _typed(text: pd.Series[str], kind: Any) -> pd.Series[Any]:
    if kind == "float64":
        return pd.Series([float(cell or "nan") for cell in text], dtype=float)
    return text.str.lower() == "true" if kind == "bool" else text.map(unguarded).astype(kind)

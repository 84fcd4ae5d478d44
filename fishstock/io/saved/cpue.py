"""A standardisation as files."""

from __future__ import annotations

from typing import Any

import pandas as pd
import tomli_w

from fishstock.glm.result import Standardisation
from fishstock.io import layers
from fishstock.io.datasets import HAULS_FILE
from fishstock.io.project import INPUTS
from fishstock.io.saved.common import heading
from fishstock.io.tables import csv_text

INDEX = "index.csv"


def summary(result: Standardisation) -> dict[str, Any]:
    """``objective`` and ``components`` are deviances."""
    table, deviances = result.timeseries, result.fits["deviance"]
    estimates = {
        f"{part}.{term}" + f"[{level}]" * bool(level): {"value": value, "se": se}
        for (part, term, level), value, se in result.coefficients[["value", "se"]].itertuples()
    }
    return heading("glm", result) | {
        "data": result.hauls.name,
        "family": result.settings.family,
        "terms": result.terms,
        "reference": result.reference,
        "constants": result.constants,
        "objective": deviances.sum(),
        "components": deviances.to_dict(),
        "hauls": {"used": table["hauls"].sum(), "removed": result.cleaning["hauls"].to_dict()},
        "index": _records(table.assign(cv=table["relative_se"] / table["relative"])),
        "estimates": estimates,
        "fits": result.fits.to_dict("index"),
        "selection": result.selection.to_dict("records"),
        "comparison": _records(result.comparison),
    }


def files(result: Standardisation) -> dict[str, str]:
    """``index.csv`` has the columns that any ``[indices.NAME]`` table looks for."""
    table, hauls = result.timeseries, result.hauls
    index = pd.DataFrame(
        {"values": table["relative"], "cv": table["relative_se"] / table["relative"]}
    )
    others = {name: getattr(result, name) for name in ("fits", "cleaning", "removed", "comparison")}
    tables = {f"tables/{name}.csv": csv_text(t) for name, t in others.items() if not t.empty}
    if not result.selection.empty:
        tables["tables/selection.csv"] = csv_text(result.selection, index=False)
    about = {key: getattr(hauls, key) for key in ("name", "description", "source", "unit")}
    project = {
        "format": layers.FORMAT,
        "hauls": {"file": "hauls.csv", **about},
        "glm": result.settings.to_table(),
    }
    return {
        INDEX: csv_text(index),
        "timeseries.csv": csv_text(table),
        "coefficients.csv": csv_text(result.coefficients),
        **tables,
        f"{INPUTS}/{HAULS_FILE}": tomli_w.dumps(project),
        f"{INPUTS}/hauls.csv": csv_text(hauls.table, index=False),
    }


def _records(table: pd.DataFrame) -> list[Any]:
    return table.reset_index().to_dict("records")

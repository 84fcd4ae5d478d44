"""A standardisation as files."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import pandas as pd
import tomli_w

from fishstock._version import __version__
from fishstock.estimation.intervals import LEVEL
from fishstock.glm.result import Standardisation
from fishstock.io import layers
from fishstock.io.datasets import HAULS_FILE
from fishstock.io.project import INPUTS
from fishstock.io.results import SUMMARY, json_text
from fishstock.io.tables import csv_text

FORMAT = 1
INDEX = "index.csv"


def summary(result: Standardisation) -> dict[str, Any]:
    """What ``--json`` prints. ``objective`` and ``components`` are deviances."""
    table, deviances = result.timeseries, result.fits["deviance"]
    estimates = {
        f"{part}.{term}" + f"[{level}]" * bool(level): {"value": value, "se": se}
        for (part, term, level), value, se in result.coefficients[["value", "se"]].itertuples()
    }
    return {
        "format": FORMAT,
        "version": __version__,
        "method": "glm",
        "data": result.hauls.name,
        "family": result.settings.family,
        "terms": result.terms,
        "reference": result.reference,
        "constants": result.constants,
        "converged": result.converged,
        "objective": deviances.sum(),
        "components": deviances.to_dict(),
        "checks": [{**asdict(check), "passed": check.passed} for check in result.checks],
        "hauls": {"used": table["hauls"].sum(), "removed": result.cleaning["hauls"].to_dict()},
        "index": _records(table.assign(cv=table["relative_se"] / table["relative"])),
        "estimates": estimates,
        "fits": result.fits.to_dict("index"),
        "selection": result.selection.to_dict("records"),
        "comparison": _records(result.comparison),
        "interval_level": LEVEL,
        "seed": None,
        "notes": result.notes,
    }


def standardisation_files(result: Standardisation) -> dict[str, str]:
    """The text of every file, by name.

    ``index.csv`` has the columns that an ``[indices.NAME]`` table looks for, whatever its name.
    """
    table, hauls = result.timeseries, result.hauls
    index = pd.DataFrame(
        {"values": table["relative"], "cv": table["relative_se"] / table["relative"]}
    )
    others = {name: getattr(result, name) for name in ("fits", "cleaning", "removed", "comparison")}
    files = {f"tables/{name}.csv": csv_text(t) for name, t in others.items() if not t.empty}
    if not result.selection.empty:
        files["tables/selection.csv"] = csv_text(result.selection, index=False)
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
        **files,
        f"{INPUTS}/{HAULS_FILE}": tomli_w.dumps(project),
        f"{INPUTS}/hauls.csv": csv_text(hauls.table, index=False),
        SUMMARY: json_text(summary(result)),
    }


def _records(table: pd.DataFrame) -> list[Any]:
    return table.reset_index().to_dict("records")

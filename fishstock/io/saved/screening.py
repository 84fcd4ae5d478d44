"""A screening as files."""

from __future__ import annotations

from typing import Any

import tomli_w

from fishstock.io.layers import FORMAT
from fishstock.io.project import INPUTS
from fishstock.io.saved.common import heading
from fishstock.io.tables import csv_text
from fishstock.screening import Screening

_TABLES = ("correlations", "periodograms", "coherency", "cohorts")
SERIES, SETTINGS = f"{INPUTS}/series.csv", f"{INPUTS}/screen.toml"


def summary(result: Screening) -> dict[str, Any]:
    best = {} if result.lag is None else result.correlations.to_dict("index")[result.lag]
    return heading("screen", result) | {
        **result.names,
        "linked": result.linked,
        "verdict": result.verdict,
        "lag": result.lag,
        "estimates": {n: {"value": best[n], "se": None} for n in ("r", "r_without") if best},
        "outliers": result.outliers,
        **{name: getattr(result, name).reset_index().to_dict("records") for name in _TABLES},
    }


def files(result: Screening) -> dict[str, str]:
    """``fishstock screen FOLDER`` repeats the run."""
    tables = {name: getattr(result, name) for name in _TABLES}
    names = dict(result.names)
    if len({name.casefold() for name in (*names.values(), "year")}) <= len(names):
        names = {role: role for role in names}
    saved = {"format": FORMAT, "series": names, "screen": result.settings.to_table()}
    return {
        "timeseries.csv": csv_text(result.series),
        **{f"tables/{name}.csv": csv_text(t) for name, t in tables.items() if not t.empty},
        SERIES: csv_text(result.inputs.rename(columns=names)),
        SETTINGS: tomli_w.dumps(saved),
    }

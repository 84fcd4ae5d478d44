"""A comparison of methods as files."""

from __future__ import annotations

from typing import Any

import pandas as pd

from fishstock.diagnostics.compare import Comparison
from fishstock.io.saved.assessment import subfolders
from fishstock.io.saved.common import csv_files, heading


def summary(comparison: Comparison) -> dict[str, Any]:
    fits = {
        name: {
            "method": result.method,
            "converged": result.converged,
            "reference_points": comparison.bases[name],
            "estimates": pd.DataFrame(comparison.estimates.xs(name, level="fit")).to_dict("index"),
        }
        for name, result in comparison.results.items()
    }
    return heading("compare", comparison) | {
        "year": comparison.year,
        "f_ages": comparison.f_ages,
        "methods": fits,
        "left_out": comparison.left_out,
        "findings": comparison.findings,
        "references": comparison.settings.to_table()["references"],
    }


def files(comparison: Comparison) -> dict[str, str]:
    tables = {"estimates": comparison.estimates, "series": comparison.series}
    return csv_files(tables) | subfolders("fits", comparison.results)

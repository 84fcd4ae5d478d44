"""Catch curves, or a length cohort analysis, as files."""

from __future__ import annotations

from typing import Any

from fishstock.io.saved.common import heading, input_files
from fishstock.io.tables import csv_text
from fishstock.vpa.tabulation import Tabulation


def summary(found: Tabulation) -> dict[str, Any]:
    return heading(found.method, found) | {
        "stock": found.stock.name,
        "options": found.options,
        "objective": None,
        "components": {},
        "estimates": found.estimates[["value", "se"]].to_dict("index"),
        "table": found.table.to_dict("records"),
    }


def files(found: Tabulation) -> dict[str, str]:
    name = f"{found.method.replace('-', '_')}.csv"
    return {name: csv_text(found.table, index=False), **input_files(found.stock, {})}

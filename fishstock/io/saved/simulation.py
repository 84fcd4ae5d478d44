"""A simulation test as files."""

from __future__ import annotations

from typing import Any

from fishstock.diagnostics.simulate import Simulation
from fishstock.io.saved.common import heading, input_files
from fishstock.io.tables import csv_text


def summary(simulation: Simulation) -> dict[str, Any]:
    """Each method has its last year and its other estimates."""
    settings, table = simulation.settings, simulation.performance
    recent = table[(table["year"] == simulation.last_year).fillna(True)].drop(columns="year")
    return heading("simulate", simulation) | {
        "stock": simulation.stock.name,
        "interval_level": settings.level,
        **settings.model_dump(include={"truth", "stage", "replicates", "level"}),
        "year": simulation.last_year,
        "methods": {
            name: {
                "kept": kept,
                "failed": settings.replicates - kept,
                "performance": recent[recent["method"] == name]
                .drop(columns="method")
                .set_index("quantity")
                .to_dict("index"),
            }
            for name, kept in simulation.kept.items()
        },
    }


def files(simulation: Simulation) -> dict[str, str]:
    tables = {
        f"{name}.csv": csv_text(getattr(simulation, name), index=False)
        for name in ("performance", "fits", "failures")
    }
    sections = {**simulation.method_settings, "simulate": simulation.settings}
    return tables | input_files(simulation.stock, sections)

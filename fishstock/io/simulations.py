"""A simulation test as files."""

from __future__ import annotations

from typing import Any

from fishstock._version import __version__
from fishstock.diagnostics.simulate import Simulation
from fishstock.io.project import INPUTS, project_files
from fishstock.io.results import SUMMARY, json_text
from fishstock.io.tables import csv_text

FORMAT = 1


def simulation_summary(simulation: Simulation) -> dict[str, Any]:
    """What ``--json`` prints. Each method has its last year and its other estimates."""
    settings, table = simulation.settings, simulation.performance
    recent = table[(table["year"] == simulation.last_year).fillna(True)].drop(columns="year")
    return {
        "format": FORMAT,
        "version": __version__,
        "method": "simulate",
        "stock": simulation.stock.name,
        "converged": simulation.converged,
        **settings.model_dump(include={"truth", "stage", "replicates", "level", "seed"}),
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
        "notes": simulation.notes,
    }


def simulation_files(simulation: Simulation) -> dict[str, str]:
    """The text of every file, by name. ``inputs`` is a project that repeats the run."""
    sections = {**simulation.method_settings, "simulate": simulation.settings}
    inputs = project_files(simulation.stock, sections)
    return {
        **{
            f"{name}.csv": csv_text(getattr(simulation, name), index=False)
            for name in ("performance", "fits", "failures")
        },
        **{f"{INPUTS}/{name}": text for name, text in inputs.items()},
        SUMMARY: json_text(simulation_summary(simulation)),
    }

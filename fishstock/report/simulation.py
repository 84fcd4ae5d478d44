"""The report of a simulation test."""

from __future__ import annotations

from collections.abc import Iterator

from fishstock.diagnostics.simulate import Simulation
from fishstock.estimation.checks import Status
from fishstock.plots.resampling import simulated_fits
from fishstock.report.page import Page, Picture, Section, Table, notes_section


def simulation_page(simulation: Simulation) -> Page:
    total, kept = simulation.settings.replicates, simulation.kept
    counts = ", ".join(f"{name} {count:,}" for name, count in kept.items())
    status: Status = "pass" if min(kept.values()) == total else "warn"
    return Page(
        f"{simulation.stock.name}: simulation test",
        f"All of these data are simulated. {simulation.subtitle}",
        f"Fits that passed their checks, of {total:,}: {counts}.",
        status if simulation.converged else "fail",
        [
            *(Section(name, list(_method(simulation, name))) for name in kept if kept[name] > 1),
            notes_section(simulation.notes),
        ],
        simulation.stock.source,
    )


def _method(simulation: Simulation, name: str) -> Iterator[Picture | Table]:
    level, table = simulation.settings.level, simulation.performance
    chance = 2 * (level * (1 - level) / simulation.kept[name]) ** 0.5
    yield Table(
        simulation.headline(name),
        "CV is the actual spread of the estimates, and the other CVs are what the fits claimed. "
        f"Coverage is the share of {level:.0%} intervals that held the truth; chance alone moves "
        f"it by up to {100 * chance:.0f} points.",
    )
    rows = table[(table["method"] == name) & (table["quantity"] == "ssb")]
    if len(rows):
        caption = f"Spawning biomass as {name} estimates it."
        yield Picture(f"simulation_{name}", simulated_fits(simulation, name), caption)
        yield Table(simulation.readable(rows), "Spawning biomass in every year", folded=True)

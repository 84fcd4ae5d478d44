"""The report of several methods side by side."""

from __future__ import annotations

import pandas as pd

from fishstock.diagnostics.compare import Comparison
from fishstock.plots import comparison as plots
from fishstock.report.page import Page, Picture, Section, Table, notes_section

_CAPTIONS = {
    "ssb": "Spawning biomass, at spawning time.",
    "midyear_biomass": "Biomass of all ages at mid-year. A production model's is exploitable "
    "biomass, which leaves out the fish that the gear does not catch.",
    "f": "Instantaneous fishing mortality.",
    "recruits": "Numbers at the first age.",
    "ssb_over_ssb_msy": "Biomass as a share of the same method's biomass at MSY.",
}


def comparison_page(comparison: Comparison) -> Page:
    stock = next(iter(comparison.results.values())).stock
    present = set(comparison.series.index.get_level_values("series"))
    pictures = [
        Picture(name, plots.methods(comparison, name), f"{caption} Bands are 95% intervals.")
        for name, caption in _CAPTIONS.items()
        if name in present
    ]
    tables: list[Table | Picture | str] = [
        Table(table, f"{caption}.")
        for caption, table in comparison.readable().items()
        if len(table)
    ]
    if comparison.converged and comparison.estimates["value"].xs("msy", level="name").notna().any():
        caption = "MSY and status, with 95% intervals that may run beyond the edge."
        tables.append(Picture("estimates", plots.estimates(comparison), caption))
    left_out = pd.DataFrame({"Reason": dict(comparison.left_out)}).rename_axis("Method")
    bases = pd.DataFrame({"Reference points": dict(comparison.bases)}).rename_axis("Fit")
    return Page(
        f"{comparison.title}: methods compared",
        f"{comparison.subtitle}. {stock.description}",
        comparison.verdict,
        comparison.status,
        [
            Section("Where they agree and part", comparison.findings),
            Section("Left out", [Table(left_out, "Methods not compared.")] * bool(len(left_out))),
            Section("Through time", pictures),
            Section("Side by side", [*tables, _intervals(comparison)]),
            Section("Checks", [comparison.checks, Table(bases, "What MSY rests on.")]),
            notes_section(comparison.notes),
        ],
        stock.source,
    )


def _intervals(comparison: Comparison) -> str:
    if count := comparison.settings.assessment_bootstrap:
        return f"Intervals are from {count} refits of each method that can be bootstrapped."
    return (
        "Each method's intervals are its own, and take its assumptions as true; the spread between "
        "methods is the better guide to what is known. Where a curve was fitted afterwards, the "
        "intervals of MSY cover that curve alone. A method without intervals is not more certain."
    )

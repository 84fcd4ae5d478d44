"""The report of several fits side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fishstock import plots
from fishstock.estimation.checked import worst
from fishstock.estimation.checks import Check
from fishstock.estimation.summary import side_by_side
from fishstock.io.saved.variants import VariantFits
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section

_COLUMNS = 4
_LINES = 7
_SERIES = {"ssb": "Spawning biomass", "depletion": "Depletion", "recruits": "Recruitment"}


def variants_page(fits: VariantFits) -> Page:
    results, descriptions, errors = fits.results, fits.descriptions, fits.errors
    base, *others = results
    table = side_by_side(results)
    tables = [
        Table(part[(part != "").any(axis=1)], "The objective, then estimates with their CVs.")
        for part in (table.iloc[:, at : at + _COLUMNS] for at in range(0, len(results), _COLUMNS))
    ]
    # More lines than colours cannot be told apart, so each figure takes the base case and a few.
    figures = -(-len(others) // _LINES) or 1
    size = -(-len(others) // figures) or 1
    groups = [[base, *others[at : at + size]] for at in range(0, len(others) or 1, size)]
    pictures = [
        Picture(
            f"{series}_{number}",
            plots.trajectories({n: results[n] for n in names}, series),
            f"{text}.",
        )
        for series, text in _SERIES.items()
        if series in results[base].timeseries
        for number, names in enumerate(groups, start=1)
    ]
    caveats = tuple(
        replace(check, name=f"{name}: {check.name}", remedy="")
        for name, result in results.items()
        for check in result.checks
        if check.status != "pass"
    ) + tuple(
        Check(name, "fail", f"Could not be fitted: {error}") for name, error in errors.items()
    )
    total = len(results) + len(errors)
    stock = results[base].stock
    return Page(
        f"{stock.name}: variants",
        stock.description,
        f"{sum(result.converged for result in results.values())} of {total} fits converged.",
        worst(caveats),
        [
            checks_section(caveats, "Checks that did not pass"),
            Section("Variants", [Table(_described(descriptions), "What each variant changes.")]),
            Section("Trajectories", pictures),
            Section("Side by side", tables),
            notes_section([*dict.fromkeys(note for fit in results.values() for note in fit.notes)]),
        ],
        stock.source,
    )


def _described(descriptions: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame({"Change": dict(descriptions)}).rename_axis("Variant")

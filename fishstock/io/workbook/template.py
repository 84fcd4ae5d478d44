"""An empty workbook, for a newcomer to fill in."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from fishstock.data.biology import Units
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.io.workbook.guide import HINTS
from fishstock.io.workbook.pages import DataSheet, workbook_bytes

_BLANK = ("stock.name", "stock.description", "stock.source", "stock.plus_group", "stock.f_ages")


def template_file(years: range, ages: range) -> bytes:
    """A workbook with these years and ages, the last as a plus group, and no data."""
    # Refuses what no stock could have.
    Stock(name="", years=years, ages=ages)
    labels = [*map(str, ages[:-1]), f"{ages[-1]}+"]

    def by_year(hint: str, columns: Sequence[str]) -> DataSheet:
        return DataSheet(f"# {hint}", pd.DataFrame(index=years, columns=list(columns), dtype=float))

    rows = pd.Index([*ages[:-1], labels[-1]], name="age")
    sheets = {
        "catch_numbers": by_year(
            "Numbers caught at each age, in units.numbers. Take the + off the last age if it does "
            "not hold the older fish.",
            labels,
        ),
        "catch": by_year(
            "Mass caught, in units.biomass. Add a column for each fleet.", ["fishery"]
        ),
        "effort": by_year("Effort, in any unit, under the name of its fleet.", ["fishery"]),
        "biology": DataSheet(
            "# M per year, the proportion mature, and the weight of one fish in units.weight.",
            pd.DataFrame(index=rows, columns=list(QUANTITIES[:4]), dtype=float),
        ),
        "survey": by_year(
            "An index at age. Delete the years and ages that it lacks. Fill in effort only if the "
            "values are to be divided by it.",
            ["effort", *labels[:-1]],
        ),
        "indices": by_year("Add a column for each index. CVs are optional.", ["cpue", "cpue_cv"]),
    }
    units = {f"units.{key}": getattr(Units(), key) for key in ("numbers", "weight", "biomass")}
    values = dict.fromkeys(_BLANK, "") | units
    values |= dict.fromkeys(("biology.f_before_spawning", "biology.m_before_spawning"), "")
    settings = [(key, value, HINTS[key]) for key, value in values.items()]
    settings += [
        ("age_indices.survey.timing", "", "[start, end] as fractions of the year, as [0.75, 0.85]"),
        ("xsa.q_plateau", "", "A method's own setting, as an example. Add any others below"),
    ]
    return workbook_bytes("A stock for fishstock", settings, sheets, ())

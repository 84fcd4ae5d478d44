"""The report of catch curves or of a length cohort analysis."""

from __future__ import annotations

from fishstock.estimation.text import number
from fishstock.plots import vpa
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section
from fishstock.vpa.catch_curves.stocks import age_data
from fishstock.vpa.tabulation import Tabulation


def tabulation_page(found: Tabulation) -> Page:
    stock = found.stock
    if found.method == "catch-curve":
        pictures = [
            Picture("total_mortality", vpa.total_mortality(found.table), "Z with 95% intervals."),
            Picture(
                "catch_at_age",
                vpa.log_catches(stock.labelled(age_data(stock)[0]), found.options["ages"]),
                "Over the ages used, the lines should be straight.",
            ),
        ]
    else:
        figure = vpa.length_classes(found.table, stock.units.length)
        pictures = [Picture("length_classes", figure, "Numbers and F by length class.")]
    warned = [check.name for check in found.checks if check.status != "pass"]
    sections = [
        checks_section(found.checks),
        notes_section(found.notes),
        Section("Estimates", [*pictures, Table(found.headline.map(number), found.caption)]),
    ]
    verdict = found.caption + f" Warnings: {', '.join(warned)}." * bool(warned)
    subtitle = f"Method: {found.method}. {stock.description}"
    return Page(stock.name, subtitle, verdict, found.status, sections, stock.source)

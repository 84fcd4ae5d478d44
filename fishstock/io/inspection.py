"""Describe a project's data, and list what is wrong with it or worth a look."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fishstock.data.scale import check_scale
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.errors import InputError, spans
from fishstock.estimation.text import number
from fishstock.io.inspection_at_age import filled, problems, products_check
from fishstock.io.project import Project


def inspect(project: Project) -> dict[str, Any]:
    """What ``fishstock check`` reports.

    ``errors`` are what stops a method that the project has settings for. ``problems`` are those,
    and everything that would be left out, changed or is otherwise worth a look.
    """
    stock = project.stock
    products = products_check(stock)
    errors, notes = [], [*project.notes, *_gaps(stock), *problems(stock, products)]
    try:
        with project.locating():
            check_scale(stock)
    except InputError as error:
        errors.append(str(error))
    for method in project.methods:
        try:
            notes += project.validate(method)
        except InputError as error:
            errors.append(str(error))
    numbers = stock.catch_numbers
    return {
        "name": stock.name,
        "years": [stock.years[0], stock.years[-1]],
        "ages": [stock.ages[0], stock.ages[-1]] if stock.has_ages else None,
        "plus_group": stock.plus_group,
        "units": stock.units.to_table(),
        "catch_numbers_total": None
        if numbers is None
        else numbers.loc[list(stock.years)].sum().sum(),
        "catch_parts": list(stock.catch_parts),
        "sum_of_products": products,
        "fleets": [
            {
                "name": name,
                "catch_total": None if f.catch is None else f.catch[list(stock.years)].sum(),
            }
            for name, f in stock.fleets.items()
        ],
        "indices": [
            *(_extent(name, i.values, i.measures) for name, i in stock.indices.items()),
            *(_extent(name, i.values, "numbers_at_age") for name, i in stock.age_indices.items()),
        ],
        "compositions": [_extent(name, c.values, c.by) for name, c in stock.compositions.items()],
        "absent": _absent(stock),
        "methods": project.methods,
        "errors": errors,
        "problems": list(dict.fromkeys(errors + notes)),
    }


def as_text(found: Mapping[str, Any]) -> str:
    """The findings for a terminal, less the errors."""
    lines = [found["name"], "Years {}-{}".format(*found["years"])]
    if found["ages"]:
        lines[-1] += ", ages {}-{}".format(*found["ages"]) + "+" * found["plus_group"]
    if found["catch_numbers_total"] is not None:
        total = number(found["catch_numbers_total"])
        lines.append(f"Catch at age: {total} in all ({found['units']['numbers']})")
    if found["catch_parts"]:
        lines.append(f"Parts of the catch: {' and '.join(found['catch_parts'])}")
    if products := found["sum_of_products"]:
        ratios = f"{products['least']:.3f} to {products['most']:.3f} of the catch in mass"
        same = "identical to the catch in mass, which may have been computed from it"
        lines.append(f"Sum of products: {same if products['identical'] else ratios}")
    for fleet in found["fleets"]:
        total = fleet["catch_total"]
        catch = (
            "no catch" if total is None else f"{number(total)} {found['units']['biomass']} in all"
        )
        # The fleet of a table of numbers at age is only there to be given an effort or an index.
        if total is not None or len(found["fleets"]) > 1:
            lines.append(f"Fleet '{fleet['name']}': {catch}")
    for kind, group in (("Index", "indices"), ("Composition", "compositions")):
        lines += [
            f"{kind} '{item['name']}': {item['kind'].replace('_', ' ')}, {item['count']} years in "
            f"{item['years'][0]}-{item['years'][1]}"
            + (", ages {}-{}".format(*item["ages"]) if "ages" in item else "")
            for item in found[group]
        ]
    if found["absent"]:
        lines.append(f"Not given: {', '.join(found['absent'])}")
    notes = [f"Note: {note}" for note in found["problems"] if note not in found["errors"]]
    if not found["problems"]:
        notes = ["No problems found."]
    return "\n".join([*lines, "", *notes]).rstrip()


def _extent(name: str, values: pd.Series[float] | pd.DataFrame, kind: str) -> dict[str, Any]:
    values = filled(values) if isinstance(values, pd.DataFrame) else values
    years = values.index
    extent = {"name": name, "kind": kind, "years": [years[0], years[-1]], "count": len(years)}
    if kind == "numbers_at_age":
        extent["ages"] = [values.keys()[0], values.keys()[-1]]
    return extent


def _absent(stock: Stock) -> list[str]:
    """The biology that a stock with ages lacks. No value is ever made up for it."""
    needed = QUANTITIES[:2] if stock.growth else QUANTITIES[:4]
    return [f"biology.{name}" for name in needed if stock.has_ages and getattr(stock, name) is None]


def _gaps(stock: Stock) -> Iterator[str]:
    for name, fleet in stock.fleets.items():
        missing = () if fleet.catch is None else fleet.catch.index[fleet.catch.isna()]
        if blank := spans(year for year in missing if year in stock.years):
            yield f"Fleet '{name}': the catch of {blank} is missing."

"""Plain tables, by year or by age, that stand in for a project or a fit."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from fishstock.advice.refpoints.tabled import OPTIONAL, REQUIRED
from fishstock.data.fleet import Fleet
from fishstock.data.index import Index
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, unknown, within
from fishstock.io.numbers import decimal_mark, parse_number
from fishstock.io.tables import YearTable
from fishstock.io.text import Row, read_grid

_SUFFIXES = (".csv", ".tsv")
_OTHER_NAMES = {
    "sel": "selectivity",
    "m": "natural_mortality",
    "mat": "maturity",
    "stock_wt": "stock_weight",
    "catch_wt": "catch_weight",
}


def is_table(source: str) -> bool:
    return Path(source).suffix.lower() in _SUFFIXES


def read_pairs(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """``ssb`` and ``recruits`` by year, and what was passed over."""
    table = YearTable(path)
    columns = {
        "ssb": table.column("ssb", "spawning_biomass", "spawners"),
        "recruits": table.column("recruits", "recruitment", "rec"),
    }
    return pd.DataFrame(columns), table.notes


def read_catch_and_indices(path: Path) -> tuple[Stock, list[str]]:
    """A stock from the columns ``year``, ``catch``, and ``effort`` or indices of biomass.

    An index is a column whose name begins with ``index``, ``cpue`` or ``survey``.
    """
    table = YearTable(path)
    catch = table.column("catch", "catches", "landings")
    rows = read_grid(path).rows
    heading = next(
        (r for r in rows if {"catch", "catches", "landings"} & set(map(_plain, r.cells))), rows[0]
    )
    names = {_plain(cell): cell for cell in heading.cells if cell}
    indexed = [name for name in names if re.match("index|cpue|survey", name)]
    for name in indexed:
        if re.search(r"(^|_)(cv|se|sd)($|_)", name):
            raise InputError(f"the column '{names[name]}' needs a project file", origin=str(path))
    effort = table.column("effort") if "effort" in names and not indexed else None
    if not indexed and effort is None:
        raise InputError(
            "needs a column 'effort', or one whose name begins with 'index', 'cpue' or 'survey'",
            origin=f"{path}, line {heading.line}",
        )
    used = {"year", "years", "yr", "catch", "catches", "landings", *(indexed or ["effort"])}
    notes = [f"{path.name}: passed over the column '{names[n]}'." for n in names if n not in used]
    known = catch.dropna().index
    try:
        if len(known) < 2:
            raise InputError("needs the catches of at least two years")
        years = range(known[0], known[-1] + 1)
        if lacking := spans(set(years) - set(known)):
            raise InputError(f"year {lacking} has no catch; write 0 if there was none")
        indices = {}
        for name in indexed:
            values = table.column(name)
            with within(name):
                indices[name] = Index(values=values)
        stock = Stock(
            name=path.stem,
            description="From a plain table. Biomass is in the unit of its catches, shown as t.",
            years=years,
            # A stock must have ages, although a production model does not use them.
            ages=range(2),
            fleets={"total": Fleet(catch=catch, effort=effort)},
            indices=indices,
        )
    except InputError as error:
        raise InputError(error.cause, error.key, error.origin or str(path)) from None
    return stock, [*table.notes, *notes]


def read_by_age(path: Path) -> tuple[pd.DataFrame, bool, list[str]]:
    """Biology and selectivity by age, whether the last age is written like ``8+``, and notes."""
    rows, delimiter = read_grid(path)

    def error(row: Row, cause: str) -> InputError:
        return InputError(cause, origin=f"{path}, line {row.line}")

    start = next(
        (
            i
            for i, row in enumerate(rows)
            if "age" in map(_plain, row.cells) and sum(map(bool, row.cells)) > 1
        ),
        None,
    )
    if start is None:
        raise error(rows[0], "needs a heading row with a column called 'age'")
    heading, body = rows[start], rows[start + 1 :]
    names = [_OTHER_NAMES.get(_plain(cell), _plain(cell)) for cell in heading.cells]
    wanted = [*REQUIRED, *(name for name in OPTIONAL if name in names)]
    for name in ("age", *wanted):
        if names.count(name) != 1:
            twice = f"the column '{name}' appears more than once"
            raise error(heading, twice if name in names else unknown("column", name, names))
    notes = [
        f"{path.name}: passed over the column '{n}'."
        for n in names
        if n not in ("", "age", *wanted)
    ]
    mark = decimal_mark((cell for row in body for cell in row.cells), delimiter)
    width = max(position for position, name in enumerate(names) if name) + 1
    values: dict[int, list[float]] = {}
    grouped = []
    for row in body:
        if len(row.cells) < width or any(row.cells[width:]):
            raise error(row, f"has {len(row.cells)} cells, but the heading has {width}")
        cells = dict(zip(names, row.cells, strict=False))
        age = re.fullmatch(r"(\d{1,3})(?:[.,]0{1,2})?\s*(\+?)", cells["age"])
        if age is None or int(age[1]) in values:
            raise error(row, f"'{cells['age']}' is not an age, or not a new one")
        values[int(age[1])] = []
        grouped += [(int(age[1]), row)] * bool(age[2])
        for name in wanted:
            try:
                values[int(age[1])].append(parse_number(cells[name], mark))
            except ValueError as fault:
                raise error(row, f"column '{name}': {fault}") from None
    for grouped_age, row in grouped:
        if grouped_age != max(values):
            raise error(row, "only the oldest age can be a plus group")
    table = pd.DataFrame(list(values.values()), pd.Index(list(values), name="age"), wanted)
    return table, bool(grouped), notes


def _plain(heading: str) -> str:
    return re.sub(r"[\s_.-]+", "_", heading.strip().casefold())

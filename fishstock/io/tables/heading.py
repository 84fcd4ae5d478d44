"""Find a table's heading among its titles, and whether its years, or ages, run down or across.

Nothing is taken from a table's shape. Years are known by their heading, or by being calendar years,
which no age can be.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from fishstock.io.tables import labels
from fishstock.io.tables.cells import Place, Row
from fishstock.io.tables.labels import is_calendar_year, word
from fishstock.io.tables.numbers import is_numeric

Axis = Literal["year", "age"]
READERS: dict[Axis, Callable[[str], int | None]] = {"year": labels.year_of, "age": labels.age_of}
WORDS: dict[Axis, frozenset[str]] = {"year": labels.YEAR, "age": labels.AGE}
# The heading is looked for among this many rows.
_TOP = 100
_AMBIGUOUS = "could have its years down or across; put them down a column headed 'year'"
NO_YEARS = "needs a heading row with a column called 'year', or calendar years down or across"


class Heading(NamedTuple):
    """The heading's row, and the column in which the years or ages begin, with any doubt."""

    by: Axis
    row: int
    column: int
    across: bool = False
    doubt: str = ""


def find_heading(rows: list[Row], place: Place) -> Heading:
    found = next(_candidates(rows, place), None)
    if found is None:
        raise place.error(NO_YEARS, rows[0].line)
    return found


def with_corner(rows: list[Row]) -> list[Row]:
    """R writes no heading over its row names, so the heading is a cell short."""
    width = len(rows[-1].cells)
    at = max((i for i, row in enumerate(rows) if len(row.cells) != width), default=None)
    if at is None or len(rows[at].cells) != width - 1:
        return rows
    heading, body = rows[at].cells, rows[at + 1 :]

    def has_years(column: int) -> bool:
        return all(is_calendar_year(row.cells[column]) for row in body)

    named = [position for position, cell in enumerate(heading) if word(cell) in labels.YEAR]
    if named:
        short = has_years(named[0] + 1) and not has_years(named[0])
    else:
        bins = all(labels.bin_of(cell) and not is_calendar_year(cell) for cell in heading)
        short = bins if has_years(0) else all(map(is_calendar_year, heading)) and width > 2
    if short and not any(word(cell) in labels.YEAR for row in rows[:at] for cell in row.cells):
        return [*rows[:at], Row(rows[at].line, ["", *heading]), *body]
    return rows


def _candidates(rows: list[Row], place: Place) -> Iterator[Heading]:
    """The readings, surest first. The last ones only lead to a better message."""
    top = [(i, row.cells) for i, row in enumerate(rows[:_TOP]) if any(row.cells[1:])]
    yield from _named("year", top, rows, place)
    yield from _years_down(top, rows, place)
    yield from (Heading("year", i, at, True) for i, cells in top if (at := _years_begin(cells)))
    yield from _named("age", top, rows, place)
    yield from _ages_across(top, rows)
    yield from _run_of_years(top, rows)
    for by, words in WORDS.items():
        for i, cells in top:
            for position, cell in enumerate(cells):
                if word(cell) in words and sum(map(bool, cells)) > 1:
                    yield Heading(by, i, position)


def _named(
    by: Axis, top: list[tuple[int, list[str]]], rows: list[Row], place: Place
) -> Iterator[Heading]:
    """A column headed ``year`` or ``age``, with one just below."""
    for i, cells in top:
        for position, cell in enumerate(cells):
            if word(cell) not in WORDS[by]:
                continue
            below = [_at(row, position) for row in rows[i + 1 : i + 4]]
            first = next((t for t in below if word(t) in WORDS[by] or reads(by, t)), "")
            if not reads(by, first) or (sum(map(bool, cells)) < 2 and below[0]):
                continue
            if by == "year" and _is_banner(rows[i + 1 : i + 3], position):
                continue
            if by == "year" and _years_begin(cells):
                if is_calendar_year(first) and _run([labels.year_of(c) for c in cells[1:] if c]):
                    raise place.error(_AMBIGUOUS, rows[i].line)
                if not is_calendar_year(first):
                    continue
            yield Heading(by, i, position)


def _is_banner(below: list[Row], position: int) -> bool:
    """Whether the word ``year`` stands over a row of years, and not over a column of them."""
    if len(below) < 2 or is_calendar_year(_at(below[1], position)):
        return False
    return _years_begin(below[0].cells) == position > 0


def _years_down(
    top: list[tuple[int, list[str]]], rows: list[Row], place: Place
) -> Iterator[Heading]:
    """Calendar years down the first column, under a blank or a corner such as ``Year/Age``."""
    for i, cells in top:
        if i + 1 < len(rows):
            position = first_filled(rows[i + 1].cells)
            if _is_banner(rows[i + 1 : i + 3], position):
                continue
            if is_calendar_year(rows[i + 1].cells[position]) and _is_corner(_at(rows[i], position)):
                if _years_begin(cells):
                    raise place.error(_AMBIGUOUS, rows[i].line)
                yield Heading("year", i, position)


def _run_of_years(top: list[tuple[int, list[str]]], rows: list[Row]) -> Iterator[Heading]:
    """Three calendar years in a row down the first column, under a word that is not known."""
    for i, cells in top:
        below = [row.cells[0] for row in rows[i + 1 : i + 4]]
        if len(below) == 3 and all(map(is_calendar_year, below)) and not is_numeric(cells[0]):
            years = list(map(labels.year_of, below))
            if (_run(years) or _run(years[::-1])) and not _is_cohort(cells[0]):
                yield Heading("year", i, 0, doubt=f"took the column '{cells[0][:40]}' as the year")


def _is_corner(text: str) -> bool:
    words = set(re.findall(r"[a-z]+", labels.plain(text)))
    known = labels.YEAR | labels.AGE | labels.LENGTH | {"unnamed"}
    return not text or (bool(words & known) and not _is_cohort(text))


def _is_cohort(text: str) -> bool:
    return re.search(r"cohort|year_?class|birth", labels.plain(text)) is not None


def _years_begin(cells: list[str]) -> int:
    """Where the years begin in a row of labels and then calendar years, or else 0."""
    years = [position for position, cell in enumerate(cells) if is_calendar_year(cell)]
    if not years or any(is_numeric(cell) or _is_cohort(cell) for cell in cells[: years[0]]):
        return 0
    if len(years) == 1:
        return years[0] if word(cells[years[0] - 1]) in labels.AGE else 0
    others = sum(map(is_numeric, cells)) - len(years)
    return years[0] if others < len(years) / 2 else 0


def _ages_across(top: list[tuple[int, list[str]]], rows: list[Row]) -> Iterator[Heading]:
    """A run of ages, above rows that are named by words, or above a lone row of values."""
    for i, cells in top:
        ages = [(position, labels.age_of(cell)) for position, cell in enumerate(cells)]
        ages = [(position, age) for position, age in ages if age is not None]
        if len(ages) < 2 or not _run([age for _, age in ages]) or i + 1 == len(rows):
            continue
        start, below = ages[0][0], rows[i + 1].cells
        is_headed = all(not cell or word(cell) in labels.AGE for cell in cells[:start])
        is_named = any(re.search(r"[^\W\d]", c) and not labels.bin_of(c) for c in below[:start])
        is_lone = not any(below[:start]) and i + 2 == len(rows) and len(ages) > 2
        if (is_headed or not is_numeric(cells[start])) and (is_named or is_lone):
            yield Heading("age", i, start, True)


def reads(by: Axis, text: str) -> bool:
    return READERS[by](text) is not None


def _run(numbers: list[int | None]) -> bool:
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


def first_filled(texts: list[str]) -> int:
    return next(position for position, text in enumerate(texts) if text)


def _at(row: Row, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""

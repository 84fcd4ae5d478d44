"""Find a table among titles and footnotes, and turn it so that its years, or ages, run down.

Nothing is taken from a table's shape. Years are known by their heading, or by being calendar years,
which no age can be.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from fishstock.data.limits import MOST_CELLS
from fishstock.io.tables import labels
from fishstock.io.tables.cells import Cell, Place, Row
from fishstock.io.tables.grid import Grid
from fishstock.io.tables.labels import is_calendar_year, word
from fishstock.io.tables.numbers import is_numeric
from fishstock.io.tables.writing import unguarded

Axis = Literal["year", "age"]
READERS: dict[Axis, Callable[[str], int | None]] = {"year": labels.year_of, "age": labels.age_of}
_WORDS = {"year": labels.YEAR, "age": labels.AGE}
# The heading is looked for among this many rows.
_TOP = 100
_FOOTNOTE = re.compile(r"[*†]|(sources?|notes?|data|units?|generated|exported|updated)\b", re.I)
_AMBIGUOUS = "could have its years down or across; put them down a column headed 'year'"
NO_ROWS = "has no rows below its heading"
NO_YEARS = "needs a heading row with a column called 'year', or calendar years down or across"


class Frame(NamedTuple):
    """A table with a row for each year or age, or several if it is long.

    Attributes:
        key: The position of the column of years or ages.
        titles: The rows above the heading.
        turned: Whether the file has the years or ages across.
        notes: About the rows that were passed over.
        passed_over: Those rows, which may be totals.
    """

    place: Place
    by: Axis
    key: int
    heading: list[Cell]
    body: list[list[Cell]]
    titles: list[Cell]
    turned: bool
    notes: list[str]
    passed_over: list[list[Cell]]


class _Found(NamedTuple):
    """The heading's row, and the column in which the years or ages begin."""

    by: Axis
    row: int
    column: int
    across: bool = False
    doubt: str = ""


def find_frame(grid: Grid) -> Frame:
    rows, place = _with_corner(_limited(grid)), grid.place
    found = next(_candidates(rows, place), None)
    if found is None:
        raise place.error(NO_YEARS, rows[0].line)
    titles = [
        Cell(", ".join(filter(None, row.cells)), row.line, _first(row.cells))
        for row in rows[: found.row]
    ]
    notes = [f"{place.name}: {found.doubt}."] if found.doubt else []
    table = [_cells(row) for row in rows[found.row :]]
    key = found.column
    if found.across:
        table, key = _turned(table, found, place, notes), 0
    else:
        _join_second_heading(table, key, titles)
    frame = Frame(place, found.by, key, table[0], [], titles, found.across, notes, [])
    frame.body.extend(row for row in table[1:] if _is_data(row, frame))
    if not frame.body:
        raise place.error(NO_ROWS)
    return frame


def _limited(grid: Grid) -> list[Row]:
    rows, cells = [], 0
    for row in grid.rows:
        rows.append(row)
        if (cells := cells + len(row.cells)) > MOST_CELLS:
            raise grid.place.error(f"has more than the limit of {MOST_CELLS:,} cells")
    if not rows:
        raise grid.place.error("is empty")
    return rows


def _with_corner(rows: list[Row]) -> list[Row]:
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


def _candidates(rows: list[Row], place: Place) -> Iterator[_Found]:
    """The readings, surest first. The last ones only lead to a better message."""
    top = [(i, row.cells) for i, row in enumerate(rows[:_TOP]) if any(row.cells[1:])]
    yield from _named("year", top, rows, place)
    yield from _years_down(top, rows, place)
    yield from (_Found("year", i, at, True) for i, cells in top if (at := _years_begin(cells)))
    yield from _named("age", top, rows, place)
    yield from _ages_across(top, rows)
    yield from _run_of_years(top, rows)
    for by, words in _WORDS.items():
        for i, cells in top:
            for position, cell in enumerate(cells):
                if word(cell) in words and sum(map(bool, cells)) > 1:
                    yield _Found(by, i, position)  # type: ignore[arg-type]


def _named(
    by: Axis, top: list[tuple[int, list[str]]], rows: list[Row], place: Place
) -> Iterator[_Found]:
    """A column headed ``year`` or ``age``, with one just below."""
    for i, cells in top:
        for position, cell in enumerate(cells):
            if word(cell) not in _WORDS[by]:
                continue
            below = [_at(row, position) for row in rows[i + 1 : i + 4]]
            first = next((t for t in below if word(t) in _WORDS[by] or _reads(by, t)), "")
            if not _reads(by, first) or (sum(map(bool, cells)) < 2 and below[0]):
                continue
            if by == "year" and _years_begin(cells):
                if is_calendar_year(first) and _run([labels.year_of(c) for c in cells[1:] if c]):
                    raise place.error(_AMBIGUOUS, rows[i].line)
                if not is_calendar_year(first):
                    continue
            yield _Found(by, i, position)


def _years_down(
    top: list[tuple[int, list[str]]], rows: list[Row], place: Place
) -> Iterator[_Found]:
    """Calendar years down the first column, under a blank or a corner such as ``Year/Age``."""
    for i, cells in top:
        if i + 1 < len(rows):
            position = _first(rows[i + 1].cells)
            if is_calendar_year(rows[i + 1].cells[position]) and _is_corner(_at(rows[i], position)):
                if _years_begin(cells):
                    raise place.error(_AMBIGUOUS, rows[i].line)
                yield _Found("year", i, position)


def _run_of_years(top: list[tuple[int, list[str]]], rows: list[Row]) -> Iterator[_Found]:
    """Three calendar years in a row down the first column, under a word that is not known."""
    for i, cells in top:
        below = [row.cells[0] for row in rows[i + 1 : i + 4]]
        if len(below) == 3 and all(map(is_calendar_year, below)) and not is_numeric(cells[0]):
            years = list(map(labels.year_of, below))
            if (_run(years) or _run(years[::-1])) and not _is_cohort(cells[0]):
                yield _Found("year", i, 0, doubt=f"took the column '{cells[0][:40]}' as the year")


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


def _ages_across(top: list[tuple[int, list[str]]], rows: list[Row]) -> Iterator[_Found]:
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
            yield _Found("age", i, start, True)


def _turned(
    table: list[list[Cell]], found: _Found, place: Place, notes: list[str]
) -> list[list[Cell]]:
    heading, start = table[0], found.column
    width = max(cell.column for cell in heading if cell.text) + 1
    body = []
    for row in table[1:]:
        if [cell.text for cell in row] == [cell.text for cell in heading] or _is_remark(row, start):
            notes.append(_passed_over(row, place))
        else:
            _check_width(row, width, place)
            body.append(row)
    before = [column for column in range(start) if any(row[column].text for row in body)]
    units = [column for column in before if word(heading[column].text) in ("unit", "units")]
    naming = [column for column in before if column not in units]
    naming = [column for column in naming if heading[column].text] or naming[-1:]
    # A column that is the same all the way down, such as the stock's name, tells no rows apart.
    naming = [c for c in naming if len({row[c].text for row in body}) > 1] or naming[-1:]

    def name(row: list[Cell]) -> Cell:
        text = " ".join(row[column].text for column in naming) if naming else "value"
        unit = "".join(f" ({row[column].text})" for column in units if row[column].text)
        return row[naming[-1] if naming else 0]._replace(text=text + unit)

    corner = heading[max(start - 1, 0)]
    columns = [[heading[c], *(row[c] for row in body)] for c in range(start, width)]
    return [[corner, *map(name, body)], *(c for c in columns if any(cell.text for cell in c))]


def _join_second_heading(table: list[list[Cell]], key: int, titles: list[Cell]) -> None:
    """Take in a row of units, or of the names or ages under a banner."""
    if len(table) < 3 or len(table[1]) <= key:
        return
    upper, lower = table[0], table[1]
    if not re.fullmatch(r"|-|[(\[].*[)\]]|yyyy", lower[key].text):
        return
    upper = upper + [cell._replace(text="") for cell in lower[len(upper) :]]
    filled = [cell for cell in lower if cell.text and cell.column != key]
    under_banner = any(not upper[cell.column].text for cell in filled)
    if any(is_numeric(cell.text) for cell in filled) and not under_banner:
        return
    banner = ""
    for position, cell in enumerate(lower):
        banner = "" if position == key else upper[position].text or banner
        if position == key or not cell.text:
            continue
        if labels.bin_of(cell.text):
            titles += [upper[position]] * bool(upper[position].text)
            upper[position] = cell
        elif under_banner and not re.match(r"[(\[]", cell.text):
            upper[position] = cell._replace(text=f"{banner} {cell.text}".strip())
        else:
            unit = cell.text.strip("()[]")
            upper[position] = upper[position]._replace(text=f"{upper[position].text} ({unit})")
    table[:2] = [upper]


def _is_data(row: list[Cell], frame: Frame) -> bool:
    """Whether a row has a year or age. One that has not must be a total or a remark."""
    heading, place = frame.heading, frame.place
    key = row[frame.key] if frame.key < len(row) else row[0]._replace(text="")
    if not _reads(frame.by, key.text) and not (
        frame.by == "age" and labels.bin_of(key.text) == "+"
    ):
        texts = [cell.text for cell in row]
        if word(key.text) in _WORDS[frame.by] and texts != [cell.text for cell in heading]:
            raise place.error("begins a second table; give each a file or a sheet", key.line)
        if (
            word(key.text) in _WORDS[frame.by]
            or any(map(labels.is_summary, filter(None, texts[: max(frame.key, _first(texts)) + 1])))
            or (_is_remark(row, 0) and not re.match(r"\W*\d{4}", key.text))
        ):
            frame.notes.append(_passed_over(row, place, frame.turned))
            frame.passed_over.append(row)
            return False
        article = "a year" if frame.by == "year" else "an age"
        cause = f"'{key.text[:40]}' is not {article}" if key.text else f"has no {frame.by}"
        raise place.error(cause, key)
    if not frame.turned:
        _check_width(row, max(cell.column for cell in heading if cell.text) + 1, place)
    return True


def _is_remark(row: list[Cell], start: int) -> bool:
    """Words with no amount from column ``start`` on, or a footnote."""
    texts = [cell.text for cell in row]
    first = texts[_first(texts)]
    if start:
        return (not any(texts[start:]) and not labels.bin_of(first)) or _is_footnote(texts)
    has_numbers = any(map(is_numeric, texts))
    return _is_footnote(texts) or (not has_numbers and bool(re.search(r"[^\W\d]{3}", first)))


def _is_footnote(texts: list[str]) -> bool:
    return bool(_FOOTNOTE.match(texts[_first(texts)])) and sum(map(is_numeric, texts)) < 2


def _check_width(row: list[Cell], width: int, place: Place) -> None:
    beyond = [cell for cell in row[width:] if cell.text]
    if beyond and place.sheet is not None:
        raise place.error(f"'{beyond[0].text[:40]}' is in a column with no heading", beyond[0])
    if beyond or len(row) < width:
        raise place.error(f"has {len(row)} cells, but the heading has {width}", row[0].line)


def _passed_over(row: list[Cell], place: Place, turned: bool = False) -> str:
    first = next(cell for cell in row if cell.text)
    what = "the column" if turned else f"{place.row(first.line)},"
    return f"{place.name}: passed over {what} '{first.text[:40]}'."


def _cells(row: Row) -> list[Cell]:
    return [Cell(unguarded(text), row.line, column) for column, text in enumerate(row.cells)]


def _reads(by: Axis, text: str) -> bool:
    return READERS[by](text) is not None


def _run(numbers: list[int | None]) -> bool:
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


def _first(texts: list[str]) -> int:
    return next(position for position, text in enumerate(texts) if text)


def _at(row: Row, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""

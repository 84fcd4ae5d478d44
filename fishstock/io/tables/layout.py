"""Cut a table out of its titles, totals and footnotes, and turn it so that its years run down."""

from __future__ import annotations

import re
from typing import NamedTuple

from fishstock.data.limits import MOST_CELLS
from fishstock.io.tables import labels
from fishstock.io.tables.cells import Cell, Place, Row
from fishstock.io.tables.grid import Grid
from fishstock.io.tables.heading import (
    WORDS,
    Axis,
    Heading,
    find_heading,
    first_filled,
    reads,
    with_corner,
)
from fishstock.io.tables.labels import word
from fishstock.io.tables.numbers import is_numeric
from fishstock.io.tables.writing import unguarded

_RULE = re.compile(r"|[-=_:+]{3,}")
_FOOTNOTE = re.compile(r"[*†]|(sources?|notes?|data|units?|generated|exported|updated)\b", re.I)
NO_ROWS = "has no rows below its heading"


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


def find_frame(grid: Grid) -> Frame:
    rows, place = with_corner(_limited(grid)), grid.place
    found = find_heading(rows, place)
    titles = [
        Cell(", ".join(filter(None, row.cells)), row.line, first_filled(row.cells))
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
        if not all(_RULE.fullmatch(cell) for cell in row.cells):
            rows.append(row)
        if (cells := cells + len(row.cells)) > MOST_CELLS:
            raise grid.place.error(f"has more than the limit of {MOST_CELLS:,} cells")
    if not rows:
        raise grid.place.error("is empty")
    return rows


def _turned(
    table: list[list[Cell]], found: Heading, place: Place, notes: list[str]
) -> list[list[Cell]]:
    heading, start = table[0], found.column
    width = max(cell.column for cell in heading if cell.text) + 1
    for cell in heading[:start]:
        # Or else its amounts would be taken for the names of the rows.
        below = [row[cell.column].text for row in table[1:] if cell.column < len(row)]
        if re.search(r"(1[89]|20)\d\d", cell.text) and any(
            is_numeric(text) and (cell.column or labels.age_of(text) is None) for text in below
        ):
            raise place.error(f"'{cell.text[:40]}' is not a year", cell)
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
            is_length = word(banner) in labels.LENGTH and cell.text[0].isdigit()
            upper[position] = cell._replace(text="length " * is_length + cell.text)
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
    if not reads(frame.by, key.text) and not (frame.by == "age" and labels.bin_of(key.text) == "+"):
        texts = [cell.text for cell in row]
        if word(key.text) in WORDS[frame.by] and texts != [cell.text for cell in heading]:
            raise place.error("begins a second table; give each a file or a sheet", key.line)
        if (
            word(key.text) in WORDS[frame.by]
            or any(
                map(
                    labels.is_summary,
                    filter(None, texts[: max(frame.key, first_filled(texts)) + 1]),
                )
            )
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
    first = texts[first_filled(texts)]
    if start:
        return (not any(texts[start:]) and not labels.bin_of(first)) or _is_footnote(texts)
    has_numbers = any(map(is_numeric, texts))
    return _is_footnote(texts) or (not has_numbers and bool(re.search(r"[^\W\d]{3}", first)))


def _is_footnote(texts: list[str]) -> bool:
    return bool(_FOOTNOTE.match(texts[first_filled(texts)])) and sum(map(is_numeric, texts)) < 2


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

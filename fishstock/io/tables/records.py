"""A row for each record, as in a logbook of a million hauls, split into columns.

pandas does the splitting, but would pad a short row and lose count of the lines. So it is given
only rows that are known to be regular, and any others are dealt with here first.
"""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, repeat, starmap
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock.data.limits import LARGEST_FILE, MOST_HAULS
from fishstock.io.tables.cells import Merged, Number, Place, Row
from fishstock.io.tables.delimited import split_lines
from fishstock.io.tables.grid import open_grid
from fishstock.io.tables.labels import YEAR, word
from fishstock.io.tables.numbers import decimal_mark, is_numeric
from fishstock.io.tables.writing import unguarded

_SAMPLE = 500
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|mean|average)\b.{0,12}", re.IGNORECASE)
# A line that may be blank or a total.
_IRREGULAR = re.compile(rb"\n[^\w\n]*+(?:\n|(?i:grand|sub|total|sum|mean|average))")
_SEPARATOR = "\x1f"
# An ICES rectangle such as 37E4, which would otherwise be read as 370000.
RECTANGLE = re.compile(r"\d\d[A-M]\d")


class Records(NamedTuple):
    """Columns by line number: numbers where pandas found only those, and otherwise text."""

    table: pd.DataFrame
    decimal_mark: str | None
    notes: list[str]
    place: Place


def read_records(path: Path, sheet: str | None = None) -> Records:
    place, rows, delimiter, lines, code_page = open_grid(
        path, sheet, largest=LARGEST_FILE, most=MOST_HAULS
    )
    mark = None
    if place.sheet is not None:
        rows, mark = _as_text(list(rows))
    head = list(islice(rows, _SAMPLE))
    start = _find_heading(head, place)
    heading, notes = head[start], []
    if code_page:
        notes.append(
            f"{place.name} is not Unicode and is read as Windows-1252; if its names look wrong, "
            "save it as UTF-8."
        )
    if start:
        notes.append(f"{place.name}: passed over {start} line(s) above the heading.")
    if len(head) > start + 2 and _is_units(head[start + 1]):
        start += 1
        notes.append(
            f"{place.name}: passed over {place.row(head[start].line)}, which has no numbers."
        )
    while lines and not lines[-1].strip():
        lines.pop()
    content = _regular(lines, heading, delimiter) if lines and head[start] is heading else None
    if content is not None:
        numbers = np.arange(heading.line + 1, len(lines) + 1)
        every = lines[heading.line :: max(len(numbers) // _SAMPLE, 1)]
        sample, separator = list(split_lines(every, delimiter, place)), delimiter
    else:
        body = _closed(chain(head[start + 1 :], rows), heading, delimiter, place)
        kept = _body(body, heading, place, notes.append)
        pairs = [(row.line, _SEPARATOR.join(row.cells).replace("\n", " ")) for row in kept]
        numbers, separator = np.array([line for line, _ in pairs]), _SEPARATOR
        content = "\n".join(text for _, text in pairs).encode()
        sample = [Row(n, t.split(separator)) for n, t in pairs[:: max(len(pairs) // _SAMPLE, 1)]]
    if not len(numbers):
        raise place.error("has no rows below its heading")
    del lines, rows
    if place.sheet is None:
        mark = decimal_mark((cell for row in sample for cell in row.cells), delimiter)
    labels = {i for row in sample for i, cell in enumerate(row.cells) if RECTANGLE.fullmatch(cell)}
    table = _split(content, separator, len(heading.cells), mark, labels)
    table.index = pd.Index(numbers, name="line")
    return Records(_named(table, heading, place, notes.append), mark, notes, place)


def _as_text(rows: list[Row]) -> tuple[Iterator[Row], str | None]:
    """A sheet's rows, with its numbers written as the numbers that it holds as text are."""
    every = rows[:: max(len(rows) // _SAMPLE, 1)]
    mark = decimal_mark((cell for row in every for cell in row.cells), "")
    years = {i for row in rows[:_SAMPLE] for i, cell in enumerate(row.cells) if word(cell) in YEAR}

    def text(position: int, cell: str) -> str:
        # A label holds for every row that it covers, but an amount may be their total.
        if isinstance(cell, Merged) and position not in years and is_numeric(cell):
            return "#MERGED!"
        if mark != "." and isinstance(cell, Number) and "." in cell and "e" not in cell:
            return (cell + "0" * (cell[-4:-3] == ".")).replace(".", mark or ".")
        return cell.replace(".", mark or ".") if isinstance(cell, Number) else cell

    return (Row(line, list(starmap(text, enumerate(cells)))) for line, cells in rows), mark


def _find_heading(rows: list[Row], place: Place) -> int:
    """The first row that is about as full as the rest, which a title is not."""
    if not rows:
        raise place.error("is empty")
    filled = [sum(map(bool, row.cells)) for row in rows]
    usual = Counter(filled).most_common(1)[0][0]
    start = next(i for i, count in enumerate(filled) if count >= usual - (usual > 3))
    # A full row of words below it is the heading proper, as under a banner of column groups.
    if start + 1 < len(rows) and filled[start + 1] > filled[start] and _is_words(rows[start + 1]):
        start += 1
    if not _is_words(rows[start]) or filled[start] < 2:
        cause = "needs a heading row that names the columns, such as year,catch,effort"
        raise place.error(cause, rows[start].line)
    return start


def _is_units(row: Row) -> bool:
    return not any(re.match(r"\W*\d", cell) for cell in row.cells)


def _is_words(row: Row) -> bool:
    numbers = sum(bool(re.fullmatch(r"[\d\W]*\d", cell)) for cell in row.cells)
    return numbers < min(2, sum(map(bool, row.cells)) / 2)


def _regular(lines: list[str], heading: Row, delimiter: str) -> bytes | None:
    """The body, if each of its lines is plainly one full row."""
    body, marks = lines[heading.line :], len(heading.cells) - 1
    if not body or lines[heading.line - 1] in body or lines[heading.line - 1].count('"') % 2:
        return None
    content = "\n".join(body).encode()
    if b'"' in content:
        try:
            reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
            full = sum(len(cells) == marks + 1 for cells in reader) == len(body)
        except csv.Error:
            return None
    else:
        full = set(map(str.count, body, repeat(delimiter))) == {marks}
    return content if full and not _IRREGULAR.search(b"\n" + content + b"\n") else None


def _closed(rows: Iterable[Row], heading: Row, delimiter: str, place: Place) -> Iterator[Row]:
    """Refuse a quoted cell that has swallowed whole rows."""
    marks = max(len(heading.cells) - 1, 1)
    for row in rows:
        if delimiter.strip(" ") and any(
            c.count(delimiter) >= marks for c in row.cells if "\n" in c
        ):
            cause = "has a quote that is not closed on its line"
            raise place.error(cause, row.line)
        yield row


def _body(
    rows: Iterable[Row], heading: Row, place: Place, note: Callable[[str], None]
) -> Iterator[Row]:
    width = max(position for position, cell in enumerate(heading.cells) if cell) + 1
    full = len(heading.cells)
    for row in rows:
        cells = row.cells
        first = next(cell for cell in cells if cell)
        alone = cells.count("") == len(cells) - 1
        is_remark = alone and len(first) > 4 and not re.match(r"\W*\d", first)
        is_total = _TOTAL.fullmatch(first) and (
            alone or "" in cells or first[:5].lower() == "total"
        )
        if is_remark or is_total or cells == heading.cells:
            note(f"{place.name}: passed over {place.row(row.line)}, '{first[:40]}'.")
        elif len(cells) < width or any(cells[full:]):
            cause = f"has {len(cells)} cells, but the heading has {width}"
            raise place.error(cause, row.line)
        else:
            yield row if len(cells) == full else Row(row.line, (cells + [""] * full)[:full])


def _split(
    content: bytes, separator: str, width: int, mark: str | None, labels: set[int]
) -> pd.DataFrame:
    def read(text: Iterable[int], columns: list[int] | None = None) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            names=range(width),
            usecols=columns,
            dtype=dict.fromkeys(text, object),
            decimal=mark or ".",
            keep_default_na=False,
            na_values=["", "NA"],
            quoting=csv.QUOTE_NONE if separator == _SEPARATOR else csv.QUOTE_MINIMAL,
            skipinitialspace=True,
            skip_blank_lines=False,
        )

    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        # Without a known decimal mark, 1.234 must be looked at by parse_number.
        table = read(labels if mark else range(width))
    again = [i for i in range(width) if _is_misread(table[i])]
    if again:
        table[again] = read(again, again)
    return table


def _is_misread(column: pd.Series[float]) -> bool:
    """Whether pandas mixed numbers and text, or took a word for a truth value or infinity."""
    if column.dtype.kind in "if":
        return bool(np.isinf(column).any())
    return pd.api.types.infer_dtype(column) not in ("string", "empty")


def _named(
    table: pd.DataFrame, heading: Row, place: Place, note: Callable[[str], None]
) -> pd.DataFrame:
    names = [" ".join(unguarded(cell).split()) for cell in heading.cells]
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            cause = f"the column '{name}' appears more than once"
            raise place.error(cause, heading.line)
    for position, name in enumerate(names):
        if not name and table[position].notna().any():
            # The first is a row number, as R and pandas write; a later one is a row that slipped.
            if position and any(names[:position]) and table[position].isna().mean() > 0.5:
                line = table[position].dropna().index[0]
                raise place.error("has a cell under no heading", line)
            note(f"{place.name}: passed over column {position + 1}, which has no heading.")
    named = [position for position, name in enumerate(names) if name]
    return table[named].set_axis([names[position] for position in named], axis=1)

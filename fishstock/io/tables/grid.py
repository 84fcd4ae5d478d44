"""Any table, from delimited text or a sheet of a workbook, as rows of cells."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fishstock.data.limits import LARGEST_TABLE, MOST_COLUMNS, MOST_ROWS
from fishstock.io.tables import excel
from fishstock.io.tables.cells import Place, Row
from fishstock.io.tables.delimited import read_lines, split_lines

TEXT_SUFFIXES = (".csv", ".tsv", ".tab")
_SHEET = re.compile(r"(.+?\.xls[xm])#(.+)", re.IGNORECASE)


class Grid(NamedTuple):
    """The rows that are neither blank nor ``#`` comments, to be gone through once.

    Attributes:
        delimiter: Empty for a sheet.
        lines: Those of a text file, for a reader that has a quicker way to split them.
        code_page: Whether the text was not Unicode, so that its letters are a guess.
    """

    place: Place
    rows: Iterator[Row]
    delimiter: str
    lines: list[str]
    code_page: bool = False


def locate(path: Path) -> Place:
    """The file and the sheet that ``book.xlsx#sheet`` stands for."""
    named = None if os.path.exists(path) else _SHEET.fullmatch(path.name)
    return Place(path.with_name(named[1]), named[2]) if named else Place(path)


def is_workbook(path: Path) -> bool:
    return locate(path).path.suffix.lower() in (*excel.SUFFIXES, *excel.OTHER_SUFFIXES)


def open_grid(
    path: Path, sheet: str | None = None, *, largest: int = LARGEST_TABLE, most: int = MOST_ROWS
) -> Grid:
    """Open a table of up to ``largest`` bytes and ``most`` rows."""
    place = locate(path)
    if is_workbook(path):
        return sheet_grid(excel.Book(place.path, largest), sheet or place.sheet)
    lines, delimiter, code_page = read_lines(path, largest)
    if len(lines) > most + 1:
        raise place.error(f"has more than the limit of {most:,} rows")
    rows = _narrow(split_lines(lines, delimiter, place), place)
    return Grid(place, rows, delimiter, lines, code_page)


def sheet_grid(book: excel.Book, sheet: str | None) -> Grid:
    sheet = book.choose(sheet)
    rows = (row for row in book.rows(sheet) if not re.match(r"#(\s|$)", row.cells[0]))
    return Grid(Place(book.path, sheet), rows, "", [])


def _narrow(rows: Iterator[Row], place: Place) -> Iterator[Row]:
    for row in rows:
        if len(row.cells) > MOST_COLUMNS:
            if any(row.cells[MOST_COLUMNS:]):
                raise place.error(f"has more than the limit of {MOST_COLUMNS:,} columns", row.line)
            del row.cells[MOST_COLUMNS:]
        yield row

"""Tell what kind of source a file is, and open it."""

from __future__ import annotations

import os
import re
from pathlib import Path

from fishstock.errors import InputError
from fishstock.io.bare import BareTable
from fishstock.io.lowestoft.fileset import is_lowestoft
from fishstock.io.lowestoft.reading import Imported
from fishstock.io.sources import ProjectFile, StockSource
from fishstock.io.tables import Table
from fishstock.io.tables.excel import Book
from fishstock.io.tables.grid import TEXT_SUFFIXES, Grid, is_workbook, locate, open_grid, sheet_grid
from fishstock.io.tables.heading import NO_YEARS
from fishstock.io.text import read_text
from fishstock.io.workbook.reading import Workbook
from fishstock.io.workbook.sheets import holds_stock


def open_source(path: Path) -> StockSource:
    """A project file, a workbook, a lone table, or a file of a Lowestoft or SAM set."""
    if _is_project_file(path):
        return ProjectFile(path)
    if is_workbook(path):
        place = locate(path)
        book = Book(place.path)
        if place.sheet is None and holds_stock(book):
            return Workbook(book)
        return _bare(path, sheet_grid(book, place.sheet))
    return _bare(path, open_grid(path)) if is_table(path) else Imported(path)


def is_table(source: str | Path) -> bool:
    """Whether a source is one table: delimited text, a workbook's only sheet, or a named one."""
    path = Path(source)
    if path.suffix.lower() in TEXT_SUFFIXES:
        return True
    if is_workbook(path):
        return locate(path).sheet is not None or not holds_stock(Book(path))
    if not os.path.isfile(path) or _is_project_file(path) or is_lowestoft(path):
        return False
    try:
        Table(open_grid(path))
    except InputError as error:
        # A table with a fault is still a table.
        return error.cause != NO_YEARS
    return True


def _bare(path: Path, grid: Grid) -> BareTable:
    try:
        return BareTable(path, Table(grid))
    except InputError as error:
        is_logbook = error.cause == NO_YEARS or re.match(r"year \d+.* is also on ", error.cause)
        hint = ". A table with a row for each haul is read by 'fishstock glm'" * bool(is_logbook)
        raise InputError(error.cause + hint, error.key, error.origin) from None


def _is_project_file(path: Path) -> bool:
    """Whether it is one by its name or, as Notepad may have added .txt, by its text."""
    if path.suffix.lower() == ".toml":
        return True
    is_text = path.suffix.lower() not in TEXT_SUFFIXES and not is_workbook(path)
    return is_text and "\n[stock]" in read_text(path)

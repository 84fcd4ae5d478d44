"""The sheets of an Excel workbook as rows of cells. No formula or macro is ever run."""

from __future__ import annotations

import datetime
import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fishstock.data.limits import LARGEST_TABLE, MOST_CELLS, MOST_COLUMNS, MOST_SHEETS
from fishstock.errors import InputError, unknown
from fishstock.io.tables.cells import Merged, Number, Place, Row
from fishstock.io.tables.labels import word
from fishstock.io.text import read_bytes

SUFFIXES = (".xlsx", ".xlsm")
OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")
# The names of sheets that hold no table.
PROSE = ("read_me", "readme", "notes", "about", "info")
_EXCEL_ROWS = 1_048_576
# Reading row by row, openpyxl reports neither merged cells nor formulas that lack a value.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*+><f[^<>]*?(?:/>|>([^<]*+)</f>)'
_UNCALCULATED = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
# Some libraries save every formula with the value 0, and ask the spreadsheet to work them out.
_ZERO_OR_UNCALCULATED = re.compile(_FORMULA + rb"(?:<v ?/>|<v>0?</v>)?</c>")


class Book:
    """A workbook.

    Attributes:
        sheets: The names of the sheets that hold anything, and are not hidden.
        hidden: Those that are.
    """

    def __init__(self, path: Path, largest: int = LARGEST_TABLE) -> None:
        import openpyxl

        self.path = path
        # As many cells to a byte as one of a stock's tables may have.
        self._most_cells = MOST_CELLS * max(largest // LARGEST_TABLE, 1)
        raw = read_bytes(path, largest)
        if path.suffix.lower() in OTHER_SUFFIXES or raw.startswith(b"\xd0\xcf\x11\xe0"):
            cause = "is not an .xlsx workbook, or has a password; save it as plain .xlsx or as CSV"
            raise Place(path).error(cause)
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(raw))
            if sum(part.file_size for part in self._archive.infolist()) > largest:
                raise Place(path).error(f"unpacks to more than the limit of {largest // 10**6} MB")
            contents = self._archive.read("xl/workbook.xml")
            is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', contents)
            self._uncalculated = _ZERO_OR_UNCALCULATED if is_stale else _UNCALCULATED
            if contents.count(b"sheetId=") > MOST_SHEETS:
                raise Place(path).error(f"has more than the limit of {MOST_SHEETS} sheets")
            book = openpyxl.load_workbook(
                io.BytesIO(raw), read_only=True, data_only=True, keep_links=False
            )
            self._pages = {page.title: page for page in book.worksheets}
            for page in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                page.reset_dimensions()
            used = [name for name in self._pages if next(self._filled(name), None)]
        self.sheets = [name for name in used if self._pages[name].sheet_state == "visible"]
        self.hidden = [name for name in used if name not in self.sheets]

    def find(self, name: str) -> str | None:
        """The sheet of this name, in any letter case."""
        return next((s for s in self._pages if s.strip().lower() == name.strip().lower()), None)

    def choose(self, name: str | None) -> str:
        """The sheet of this name or, without one, the only sheet that is not of notes."""
        if name is not None:
            if (found := self.find(name)) is None:
                raise Place(self.path).error(unknown("sheet", name, self.sheets))
            return found
        tables = [sheet for sheet in self.sheets if word(sheet) not in PROSE] or self.sheets
        if len(tables) > 1:
            raise Place(self.path).error(
                f"has the sheets {', '.join(self.sheets)}; name one, as in "
                f"'{self.path.name}#{tables[0]}'"
            )
        if not self.sheets:
            raise Place(self.path).error("is empty")
        return tables[0]

    def rows(self, sheet: str) -> list[Row]:
        """The rows that are not blank, all of one width."""
        from openpyxl.utils import coordinate_to_tuple, range_boundaries

        with self._reading():
            rows = dict(self._filled(sheet))
            source = self._archive.read(self._pages[sheet]._worksheet_path)
            formulas = {
                coordinate_to_tuple(address.decode()): f"={html.unescape(formula.decode())}"
                for address, formula in self._uncalculated.findall(
                    source if b"<f" in source else b""
                )
            }
            width = max([0, *map(len, rows.values()), *(column for _, column in formulas)])
            self._check_size(sheet, width, width * (len(rows) + len(formulas)))
            for cells in rows.values():
                cells += [""] * (width - len(cells))
            for (line, column), formula in formulas.items():
                rows.setdefault(line, [""] * width)[column - 1] = formula
            covered = 0
            for area in _MERGED.findall(source) if b"mergeCell " in source else ():
                covered += _cover(rows, *range_boundaries(area.decode()))
                self._check_size(sheet, width, covered)
        return [Row(line, rows[line]) for line in sorted(rows)]

    def _filled(self, sheet: str) -> Iterator[tuple[int, list[str]]]:
        scanned = 0
        for line, values in enumerate(self._pages[sheet].iter_rows(values_only=True), start=1):
            if line > _EXCEL_ROWS:
                raise ValueError("it has more rows than a sheet can")
            cells = [_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            scanned += len(values)
            self._check_size(sheet, len(cells), scanned)
            if cells:
                yield line, cells

    def _check_size(self, sheet: str, width: int, cells: int) -> None:
        if width > MOST_COLUMNS or cells > self._most_cells:
            limit = f"{MOST_COLUMNS:,} columns or {self._most_cells:,} cells"
            raise Place(self.path, sheet).error(f"has more than the limit of {limit}")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        # A damaged workbook raises anything from a zip error to a KeyError.
        except Exception as error:
            raise Place(self.path).error(f"cannot be read as a workbook: {error}") from None


def _cover(rows: dict[int, list[str]], left: int, top: int, right: int, bottom: int) -> int:
    """Mark the cells that a merged one covers, and count them. A title is not repeated across."""
    if top not in rows or left > len(rows[top]) or not (text := rows[top][left - 1]):
        return 0
    columns = range(left - 1, min(right if isinstance(text, Number) else left, len(rows[top])))
    lines = range(top, min(bottom, _EXCEL_ROWS) + 1)
    for line in filter(rows.__contains__, lines):
        for column in columns:
            if (line, column) != (top, left - 1):
                rows[line][column] = Merged(text)
    return len(lines) * len(columns)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Number(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip().strip("\u200b\ufeff")

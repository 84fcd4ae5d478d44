"""Rows and cells as text, and how to say where one is."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from fishstock.errors import InputError


class Number(str):
    """A workbook's cell that holds a number, and so has no decimal mark to be in doubt about."""

    __slots__ = ()


class Merged(str):
    """A workbook's cell that is covered by another, whose text it has."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]


class Cell(NamedTuple):
    """Text, with its line from 1 and its column from 0."""

    text: str
    line: int
    column: int


class Place(NamedTuple):
    """A delimited file, or a sheet of a workbook."""

    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path}{self._sheet}"

    @property
    def name(self) -> str:
        return f"{self.path.name}{self._sheet}"

    @property
    def _sheet(self) -> str:
        return "" if self.sheet is None else f", sheet '{self.sheet}'"

    def row(self, line: int) -> str:
        return f"{'line' if self.sheet is None else 'row'} {line}"

    def cell(self, line: int, column: int, heading: str = "") -> str:
        if self.sheet is None:
            return f"line {line}, column {repr(heading[:40]) if heading else column + 1}"
        from openpyxl.utils import get_column_letter

        return f"cell {get_column_letter(column + 1)}{line}"

    def origin(self, cell: Cell) -> str:
        return f"{self}, {self.cell(cell.line, cell.column)}"

    def error(self, cause: str, at: Cell | int | None = None, heading: str = "") -> InputError:
        """An error about a cell, a line or the whole table."""
        if at is None:
            return InputError(cause, origin=str(self))
        spot = self.cell(at.line, at.column, heading) if isinstance(at, Cell) else self.row(at)
        return InputError(cause, origin=f"{self}, {spot}")

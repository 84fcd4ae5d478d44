"""Tables of amounts by year, read from delimited text and written as CSV."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from fishstock.errors import InputError, unknown
from fishstock.io.numbers import decimal_mark, parse_number
from fishstock.io.text import Row, read_grid

_YEAR_HEADINGS = ("year", "years", "yr")
_SUMMARIES = re.compile(r"(grand )?(totals?|sum|mean|average|all)\b.*", re.IGNORECASE)
_BIN_PREFIX = re.compile(r"^(age|length|len|a|l|x)[ _.]*(?=\d)", re.IGNORECASE)


def _plain(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


def _lower_edge(label: str) -> float:
    number = re.match(r"\d+(\.\d+)?", label)
    return float(number[0]) if number else 0.0


class YearTable:
    """A file with a heading row, a ``year`` column, and amounts that cannot be negative.

    Blank, NA and dashes are missing. A column is read only when asked for, so others may hold
    text. Every error names the file, the line and the column.

    Attributes:
        notes: Rows and columns that were passed over.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        rows, delimiter = read_grid(path)
        start, self._year = self._find_heading(rows)
        self._heading = rows[start]
        self._mark = decimal_mark((c for row in rows[start + 1 :] for c in row.cells), delimiter)
        self._rows: dict[int, Row] = {}
        for row in rows[start + 1 :]:
            self._add(row)
        if not self._rows:
            raise InputError("has no rows below its heading", origin=str(path))
        self._columns = {
            position: heading
            for position, heading in enumerate(self._heading.cells)
            if position != self._year and heading
        }

    def column(self, *names: str, or_only: bool = False) -> pd.Series[float]:
        """The first of these columns that the file has or, if allowed, its only column."""
        for name in names:
            matches = [i for i, heading in self._columns.items() if _plain(heading) == _plain(name)]
            if len(matches) > 1:
                raise self._error(self._heading, f"the column '{name}' appears more than once")
            if matches:
                return self._read(matches[0])
        if or_only and len(self._columns) == 1:
            return self._read(next(iter(self._columns)))
        raise self._error(self._heading, unknown("column", names[0], self._columns.values()))

    def bins(self) -> pd.DataFrame:
        """Every column, under a label such as ``3``, ``10-15`` or ``45+``."""
        columns = {}
        for position, heading in self._columns.items():
            if not re.search(r"\d", heading) and self._is_aside(position):
                self.notes.append(f"{self.path.name}: passed over the column '{heading}'.")
                continue
            label = re.sub(r"\s*([-–—]|to)\s*", "-", _BIN_PREFIX.sub("", heading))
            label = label.replace(" +", "+").replace(",", ".")
            if label in columns:
                raise self._error(self._heading, f"the column '{heading}' appears more than once")
            columns[label] = self._read(position)
        return pd.DataFrame({label: columns[label] for label in sorted(columns, key=_lower_edge)})

    def ages(self) -> pd.DataFrame:
        """Every column, under its age as a number. The last may be marked as a plus group."""
        table = self.bins()
        for label in table.columns:
            if not re.fullmatch(r"\d+\+?" if label == table.columns[-1] else r"\d+", label):
                raise self._error(self._heading, f"the column '{label}' is not an age")
        return table.rename(columns=lambda label: int(label.rstrip("+")))

    def _is_aside(self, position: int) -> bool:
        """Whether a column holds totals or remarks."""
        cells = (row.cells[position] for row in self._rows.values())
        has_numbers = any(re.fullmatch(r"[\d.,eE+ -]*\d", cell) for cell in cells)
        return bool(_SUMMARIES.fullmatch(self._columns[position])) or not has_numbers

    def _find_heading(self, rows: list[Row]) -> tuple[int, int]:
        for number, row in enumerate(rows):
            for position, cell in enumerate(row.cells):
                if _plain(cell) in _YEAR_HEADINGS and sum(map(bool, row.cells)) > 1:
                    if all(re.fullmatch(r"(19|20)\d\d", c) for c in row.cells[1:] or [""]):
                        raise self._error(row, "the years run across; they must run down")
                    return number, position
        raise self._error(rows[0], "needs a heading row with a column called 'year'")

    def _add(self, row: Row) -> None:
        headings = self._heading.cells
        filled = [cell for cell in row.cells if cell]
        is_note = len(filled) == 1 and not re.match(r"\W*\d", filled[0]) and len(filled[0]) > 4
        if _SUMMARIES.fullmatch(filled[0]) or is_note or row.cells == headings:
            self.notes.append(f"{self.path.name}: passed over line {row.line}, '{filled[0][:40]}'.")
            return
        width = max(position for position, heading in enumerate(headings) if heading) + 1
        if len(row.cells) < width or any(row.cells[width:]):
            raise self._error(row, f"has {len(row.cells)} cells, but the heading has {width}")
        match = re.fullmatch(r"(\d{1,4})([.,]0{1,2})?", row.cells[self._year])
        if match is None:
            raise self._error(row, f"'{row.cells[self._year]}' is not a year")
        year = int(match[1])
        if year in self._rows:
            raise self._error(row, f"year {year} is also on line {self._rows[year].line}")
        for position in range(1, width):
            if row.cells[position] and not headings[position]:
                raise self._error(row, f"'{row.cells[position]}' is in a column with no heading")
        self._rows[year] = row

    def _read(self, position: int) -> pd.Series[float]:
        values = {}
        for year, row in self._rows.items():
            place = f", column '{self._columns[position]}'"
            try:
                values[year] = parse_number(row.cells[position], self._mark)
            except ValueError as error:
                raise self._error(row, f"year {year}: {error}", place) from None
            if values[year] < 0:
                cause = (
                    f"year {year}: {row.cells[position]} is negative; leave a missing value blank"
                )
                raise self._error(row, cause, place)
        return pd.Series(values, dtype=float).sort_index().rename_axis("year")

    def _error(self, row: Row, cause: str, place: str = "") -> InputError:
        return InputError(cause, origin=f"{self.path}, line {row.line}{place}")


class HeldTable:
    """A table already read from the file at ``path``, which stands in for a YearTable."""

    def __init__(self, table: pd.DataFrame, path: Path) -> None:
        self.path = path
        self._table = table

    def column(self, *names: str, or_only: bool = False) -> pd.Series[float]:
        return self._table.iloc[:, 0]

    def ages(self) -> pd.DataFrame:
        return self._table

    bins = ages


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """A table as CSV, with numbers that read back exactly and missing values blank."""
    return table.to_csv(index=index, lineterminator="\n")

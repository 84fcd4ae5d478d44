"""Read a logbook: decide what each column holds, and convert it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.glm.hauls import Hauls, plain
from fishstock.io.tables import dates, unguarded
from fishstock.io.tables.numbers import is_missing, is_numeric, parse_number
from fishstock.io.tables.records import RECTANGLE, read_records

# How many of a column's different values decide what it holds.
_SAMPLE = 200
_DAY = 86_400
# Spreadsheets count days from here.
_SERIAL_EPOCH = "1899-12-30"
_PADDING = " \t\u00a0\u200b\ufeff"


def read_hauls(
    path: str | Path, *, date_order: dates.Order | None = None, sheet: str | None = None
) -> Hauls:
    """Read one row for each haul from delimited text or an Excel workbook.

    A column becomes numbers, dates, hours (from ``14:30``) or labels, as most of its cells
    suggest. A cell that does not fit is an error only when the column is used.

    Args:
        date_order: ``"dmy"``, ``"mdy"`` or ``"ymd"``, where the dates themselves leave it open.
        sheet: Which sheet of a workbook to read.
    """
    path = Path(path)
    table, mark, notes, place = read_records(path, sheet)
    columns, faults = {}, {}
    for name, column in table.items():
        reader = _Column(str(name), column, mark, date_order)
        columns[str(name)] = reader.values
        notes += [f"{place.name}: column '{name}' {note}." for note in reader.notes]
        if reader.fault:
            faults[str(name)] = reader.fault
    return Hauls(
        table=pd.DataFrame(columns, table.index),
        name=place.path.name,
        file=str(place),
        faults=faults,
        notes=tuple(notes),
    )


class _Column:
    """Converts a column. Each different cell is parsed once, however often it occurs."""

    def __init__(
        self, name: str, column: pd.Series[Any], mark: str | None, order: dates.Order | None
    ) -> None:
        self.notes: list[str] = []
        self.fault: tuple[int, str] | None = None
        self._lines = column.index
        self._order = order
        values = column.to_numpy() if column.dtype.kind in "if" else self._from_text(column, mark)
        is_numbers = isinstance(values, np.ndarray) and values.dtype.kind in "if"
        self.values = self._decoded(plain(name), values) if is_numbers else values

    def _from_text(self, column: pd.Series[Any], mark: str | None) -> Any:
        codes, found = pd.factorize(column)
        texts = [unicodedata.normalize("NFKC", cell).strip(_PADDING) for cell in found.tolist()]
        # The last stands for the blank cells, whose code is -1.
        cells = [None if is_missing(text) else unguarded(text) for text in [*texts, ""]]
        counts = np.bincount(codes[codes >= 0], minlength=len(cells))
        every = max(len(cells) // _SAMPLE, 1)
        sample = [(c, n) for c, n in zip(cells[::every], counts[::every], strict=True) if c]

        def is_mostly(test: Callable[[str], Any]) -> bool:
            return sum(n for cell, n in sample if test(cell)) >= sum(n for _, n in sample) / 2

        if all(RECTANGLE.fullmatch(cell) for cell, _ in sample) and sample:
            return pd.Categorical(cells)[codes]
        if is_mostly(lambda cell: dates.date_fields(dates.split_stamp(cell)[0])) and sample:
            if (seconds := self._parsed(cells, codes, self._date_parser(cells))) is not None:
                return pd.to_datetime(np.round(seconds), unit="s").to_numpy()
        elif is_mostly(lambda cell: _can(dates.parse_hours, cell)) and sample:
            if (hours := self._parsed(cells, codes, dates.parse_hours)) is not None:
                return hours
        elif is_mostly(is_numeric):
            numbers = self._parsed(cells, codes, lambda cell: parse_number(cell, mark))
            if numbers is not None:
                return numbers
        return pd.Categorical(cells)[codes]

    def _parsed(
        self, cells: list[str | None], codes: Array, parse: Callable[[str], float]
    ) -> Array | None:
        values = np.empty(len(cells))
        for code, cell in enumerate(cells):
            try:
                values[code] = math.nan if cell is None else parse(cell)
            except ValueError as error:
                self.fault = int(self._lines[int(np.argmax(codes == code))]), str(error)
                return None
        return values[codes]

    def _date_parser(self, cells: list[str | None]) -> Callable[[str], float]:
        """A function from a cell to seconds since 1970."""
        stamps = {cell: dates.split_stamp(cell) for cell in cells if cell}
        days = {day for day, _ in stamps.values()}
        order = self._order or dates.date_order(days)
        if any(dates.date_fields(day) and not re.search(r"\d{4}", day) for day in days):
            turn = 1900 + dates.CENTURY_TURN
            place = "first" if order == "ymd" else "last"
            self.notes.append(
                f"has two-digit years, read as {turn}-{turn + 99} and written {place}"
            )
        day_seconds = cache(lambda text: dates.parse_days(text, order) * _DAY)
        clock_seconds = cache(lambda text: _time_of_day(text) * 3600 if text else 0)
        return lambda cell: day_seconds(stamps[cell][0]) + clock_seconds(stamps[cell][1])

    def _decoded(self, name: str, values: Array) -> Array:
        """Dates and clock times that were written as plain numbers, known by their heading."""
        known = values[~np.isnan(values)]
        if not len(known):
            return values
        low, high, whole = known.min(), known.max(), not (known % 1).any()
        if "date" in name.split("_") and whole and low > 1800_00_00 and high < 2200_00_00:
            parts = {"year": values // 10**4, "month": values // 100 % 100, "day": values % 100}
            found = pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy()
            for row in np.flatnonzero(np.isnat(found) & ~np.isnan(values))[:1]:
                self.fault = int(self._lines[row]), f"'{values[row]:.0f}' is not a date"
            return values if self.fault else found
        if "date" in name.split("_") and low > 10_000 and high < 80_000:
            self.notes.append("holds numbers, read as a spreadsheet's days since 1900")
            return pd.to_datetime(values, unit="D", origin=_SERIAL_EPOCH).round("s").to_numpy()
        if (
            name == "time"
            and whole
            and low >= 0
            and 600 < high <= 2400
            and (known % 100 < 60).all()
        ):
            self.notes.append("holds numbers such as 1430, read as hours and minutes")
            return values // 100 + values % 100 / 60
        return values


def _time_of_day(text: str) -> float:
    if (hours := dates.parse_hours(text)) > 24:
        raise ValueError(f"'{text}' is not a time of day")
    return hours


def _can(parse: Callable[[str], float], cell: str) -> bool:
    try:
        parse(cell)
    except ValueError:
        return False
    return True

"""A table of hauls, and its columns by name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.frozen import Frozen
from fishstock.errors import InputError, unknown
from fishstock.estimation.text import listed

# The parts of a date that stand in for columns which the table lacks.
_CALENDAR = ("year", "month", "hour")
# What other programs write for a missing value.
MISSING_CODES = (-9, -99, -999, -9999)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Hauls(Frozen):
    """One row for each haul, set or trip.

    Attributes:
        table: Numbers, dates and labels. A table from a file is indexed by line number.
        name: What to call the data in a summary or a report.
        description: A sentence about them.
        source: Whom to credit.
        unit: The unit of catch per unit of effort.
        file: The file that the table came from, for messages.
        faults: For a column that is mostly numbers or dates but was kept as text, the line and
            the cause. It is an error only if the column is needed as numbers or dates.
        notes: What was passed over in reading.
    """

    table: pd.DataFrame
    name: str = "Hauls"
    description: str = ""
    source: str = ""
    unit: str = ""
    file: str = ""
    faults: Mapping[str, tuple[int, str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        rows, columns = self.table.shape
        return f"<Hauls {self.name!r}: {rows:,} rows, {columns} columns>"


def plain(name: object) -> str:
    """A column's name without regard to case, spaces, hyphens or dots."""
    return re.sub(r"[\s_.-]+", "_", str(name).strip().casefold())


class Columns:
    """Looks up the columns of some hauls, and says where a bad value is."""

    def __init__(self, hauls: Hauls, date: str = "date") -> None:
        self._table = hauls.table.rename(columns=str)
        self._faults = hauls.faults
        self._file = hauls.file
        self._date = date
        self.rows = self._table.index
        self.row_word = "line" if hauls.file else "row"
        if not len(self.rows):
            raise InputError("there are no hauls", origin=hauls.file)

    def find(self, name: str) -> str | None:
        """The heading that a name stands for. ``catch`` also finds ``Catch (kg)``."""
        headings = list(self._table.columns)
        for matches in (
            [h for h in headings if h == name],
            [h for h in headings if plain(h) == plain(name)],
            [h for h in headings if plain(re.sub(r"[(\[].*[)\]]$", "", h)) == plain(name)],
        ):
            if len(matches) > 1:
                raise InputError(f"more than one column could be '{name}': {listed(matches)}")
            if matches:
                return matches[0]
        return None

    def get(self, name: str) -> pd.Series[Any]:
        if (heading := self.find(name)) is not None:
            return self._table[heading]
        if plain(name) in _CALENDAR and self.find(self._date) is not None:
            return self._calendar(plain(name)).rename(name)
        raise InputError(unknown("column", name, self._table.columns))

    def fault(self, name: str) -> InputError | None:
        """Why a column that looks like numbers or dates could not be read as such."""
        heading = self.find(name) or ""
        if heading not in self._faults:
            return None
        line, cause = self._faults[heading]
        return InputError(cause, origin=f"{self._file}, line {line}, column '{heading}'")

    def numbers(self, name: str) -> Array:
        """A column as floats, with NaN where a value is missing."""
        column = self.get(name)
        if fault := self.fault(name):
            raise fault
        if column.dtype.kind == "M":
            raise InputError(f"the column '{name}' holds dates; use year, month or hour")
        converted = pd.to_numeric(
            column if column.dtype.kind in "fiub" else column.astype(object), errors="coerce"
        )
        values = converted.to_numpy(dtype=float, na_value=np.nan)
        for position in np.flatnonzero(~np.isfinite(values) & column.notna().to_numpy())[:1]:
            raise self.error(position, name, f"'{column.iloc[position]}' is not a number")
        return values

    def error(self, position: Any, name: str, cause: str) -> InputError:
        place = f"{self.row_word} {self.rows[position]}, column '{self.find(name) or name}'"
        return InputError(cause, origin=f"{self._file}, {place}" if self._file else place)

    def _calendar(self, part: str) -> pd.Series[float]:
        dates = self.get(self._date)
        if dates.dtype.kind != "M":
            raise self.fault(self._date) or InputError(
                f"there is no column '{part}', and the column '{self._date}' does not hold dates"
            )
        if part != "hour":
            return getattr(dates.dt, part).astype(float)
        hours = dates.dt.hour + dates.dt.minute / 60 + dates.dt.second / 3600
        if not hours.any():
            raise InputError(f"there is no column 'hour', and '{self._date}' has no times of day")
        return hours

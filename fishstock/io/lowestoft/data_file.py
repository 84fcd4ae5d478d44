"""A Lowestoft data file: one quantity by year and age."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock.data.stock import AtAge
from fishstock.io.lowestoft.lines import Sheet, written

BY_YEAR_AND_AGE, BY_AGE, CONSTANT, BY_YEAR = 1, 2, 3, 5


@dataclass(frozen=True)
class DataFile:
    """A file's content.

    Attributes:
        code: The type code, which says what the quantity is.
        layout: The format flag.
        table: Years by ages, whatever the layout. NaN is missing.
    """

    path: Path
    title: str
    code: int | None
    layout: int
    table: pd.DataFrame
    notes: tuple[str, ...]


def is_data_file(sheet: Sheet) -> bool:
    lines = sheet.lines
    return len(lines) > 4 and lines[1].whole(2) and lines[2].whole(2) and lines[3].whole(1)


def read_data_file(sheet: Sheet) -> DataFile:
    if len(sheet.lines) < 5:
        raise sheet.error(
            None, "needs a title, then lines of codes, years, ages and a format flag, then values"
        )
    codes, year_line, age_line, flag, *rows = sheet.lines
    years, ages = sheet.span(year_line, "year"), sheet.span(age_line, "age")
    if not flag.whole(1) or flag.values[0] not in (BY_YEAR_AND_AGE, BY_AGE, CONSTANT, BY_YEAR):
        raise sheet.error(flag, f"the format flag must be 1, 2, 3 or 5, not '{flag.text[:40]}'")
    layout = int(flag.values[0])
    labels = list(map(str, years)) if layout in (BY_YEAR_AND_AGE, BY_YEAR) else ["every year"]
    values = sheet.block(rows, labels, len(ages) if layout in (BY_YEAR_AND_AGE, BY_AGE) else 1)
    table = pd.DataFrame(np.broadcast_to(values, (len(years), len(ages))), list(years), list(ages))
    code = int(codes.values[1]) if codes.whole(2) else None
    return DataFile(sheet.path, sheet.title, code, layout, table, tuple(sheet.notes))


def data_file_text(
    title: str, code: int, value: AtAge | pd.Series[float], years: range, ages: range
) -> str:
    """A table, a series by year, a list by age or one number, each in the layout that suits it."""
    if isinstance(value, pd.DataFrame | pd.Series):
        years = range(value.index[0], value.index[-1] + 1)
        layout = BY_YEAR_AND_AGE if isinstance(value, pd.DataFrame) else BY_YEAR
        values = value.reindex(list(years)).to_numpy().reshape(len(years), -1)
    else:
        values = np.asarray(value)
        layout = BY_AGE if values.ndim else CONSTANT
    heading = [title, f"1 {code}", f"{years[0]} {years[-1]}", f"{ages[0]} {ages[-1]}", str(layout)]
    return "\n".join([*heading, *written(values), ""])

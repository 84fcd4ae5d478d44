"""The rows of an Excel workbook, as text."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fishstock.errors import InputError, unknown
from fishstock.io.text import Row

SUFFIXES = (".xlsx", ".xlsm")


def sheet_rows(path: Path, sheet: str | None) -> Iterator[Row]:
    """The rows that are not blank. ``sheet`` is needed if more than one holds anything."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for page in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                page.reset_dimensions()
            names = [page.title for page in book.worksheets if any(page.iter_rows())]
            if sheet is not None and sheet not in names:
                raise InputError(unknown("sheet", sheet, names), origin=str(path))
            if sheet is None and len(names) != 1:
                cause = f"has the sheets {', '.join(names)}; choose one with --sheet"
                raise InputError(cause if names else "is empty", origin=str(path))
            rows = list(book[sheet or names[0]].iter_rows(values_only=True))
    except InputError:
        raise
    # A damaged workbook raises anything from a zip error to a KeyError.
    except Exception as error:
        raise InputError(f"cannot be read as a workbook: {error}", origin=str(path)) from None
    width = max(map(len, rows))
    for line, values in enumerate(rows, start=1):
        if any(cells := [_text(value) for value in values]):
            yield Row(line, cells + [""] * (width - len(cells)))


def _text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()

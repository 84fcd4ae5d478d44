"""Tables as CSV that a spreadsheet will not run."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

# A spreadsheet takes this for a formula, unless an apostrophe comes first. Text that has its own
# apostrophe there gets a second, so that taking one off always gives back what was written.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """A table as CSV, with numbers that read back exactly and missing values blank."""
    table = table.rename(columns=_guarded)
    for position, dtype in enumerate(table.dtypes):
        column = table.iloc[:, position]
        if dtype.kind == "O" and any(_guarded(text) is not text for text in column.unique()):
            table.isetitem(position, column.astype(object).map(_guarded).to_numpy())
    if index:
        table = table.rename(index=_guarded) if table.index.dtype.kind == "O" else table
        table = table.rename_axis(index=[_guarded(name) for name in table.index.names])
    return table.to_csv(index=index, lineterminator="\n")


def unguarded(text: str) -> str:
    """A cell of ``csv_text`` as it was before it was written."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text, 1) else text


def _guarded(value: Any) -> Any:
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value

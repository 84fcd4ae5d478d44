"""Tables that were read from another format."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from fishstock.io.tables.cells import Place
from fishstock.io.tables.heading import Axis
from fishstock.io.tables.marks import Reading


class HeldTable:
    """A table already read from a file of another format, which stands in for a Table."""

    by: Axis = "year"
    notes: Sequence[str] = ()
    reading = Reading()

    def __init__(self, table: pd.DataFrame, path: Path) -> None:
        self.place = Place(path)
        self._table = table

    def require(self, by: Axis | None) -> HeldTable:
        return self

    def find(self, *names: str) -> str | None:
        return None

    def column(
        self, *names: str, or_only: bool = False, never: Collection[str] = ()
    ) -> pd.Series[float]:
        return self._table.iloc[:, 0]

    def ages(self, *names: str, never: Collection[str] = ()) -> pd.DataFrame:
        return self._table

    def bins(self, *names: str, kind: str = "") -> pd.DataFrame:
        return self._table

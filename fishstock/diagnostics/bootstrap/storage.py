"""What is kept of each refit, and its place in the tables of a Result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.carried import PREFIX
from fishstock.estimation.refitting import Replicate
from fishstock.estimation.result import Result

# Reference points and projections average the last few years, and need no more at age.
_RECENT_YEARS = 5
_INTERVAL_COLUMNS = ("_se", "_lower", "_upper")


def series_names(result: Result) -> list[str]:
    """The time series that a result estimates, without their errors or the recorded catch."""
    return [
        name
        for name in result.timeseries.columns
        if name != "catch"
        and not name.endswith(_INTERVAL_COLUMNS)
        and not any(marker in name for marker in (f"_{PREFIX}", "_posterior_"))
    ]


class Layout:
    """Packs a refit into one flat array, which is all that travels and all that is stored."""

    def __init__(self, result: Result) -> None:
        self.estimates = list(result.estimates.index)
        self.series = series_names(result)
        self.years = list(result.timeseries.index)
        self._ages = list(result.numbers.columns)
        self._first = max(len(result.stock.years) - _RECENT_YEARS, 0)
        self._recent = list(result.numbers.index[self._first :])
        sizes = [len(self.estimates), len(self.series) * len(self.years)]
        self._ends = np.cumsum([*sizes, 2 * len(self._recent) * len(self._ages)])

    def pack(self, replicate: Replicate) -> Array:
        """Whatever the refit lacks is NaN, such as the F of the year after the last catch."""
        packed = np.full(self._ends[-1], np.nan)
        estimates, series, at_age = self.unpack(packed)
        estimates[:] = [replicate.estimates.get(name, np.nan) for name in self.estimates]
        for row, name in zip(series, self.series, strict=True):
            values = replicate.series.get(name, ())
            row[: len(values)] = values
        for table, values in zip(at_age, replicate[2:], strict=True):
            recent = values[self._first :]
            table[: len(recent)] = recent
        return packed

    def unpack(self, packed: Array) -> tuple[Array, Array, Array]:
        """Views of the estimates, the series by year, and numbers and F by year and age."""
        lead, (first, second, _) = packed.shape[:-1], self._ends
        return (
            packed[..., :first],
            packed[..., first:second].reshape(*lead, len(self.series), len(self.years)),
            packed[..., second:].reshape(*lead, 2, len(self._recent), len(self._ages)),
        )

    def tables(self, refits: dict[int, Array]) -> dict[str, pd.DataFrame]:
        """Move packed refits, by number, into tidy tables, leaving ``refits`` empty.

        The tables grow as the refits are let go, so that nothing is held twice.
        """
        kept = list(refits)
        forms: dict[str, tuple[dict[str, Sequence[int]], list[str]]] = {
            "estimates": ({}, self.estimates),
            "timeseries": ({"year": self.years}, self.series),
            "at_age": ({"year": self._recent, "age": self._ages}, ["numbers", "f"]),
        }
        buffers = [bytearray() for _ in forms]
        for replicate in kept:
            for buffer, part in zip(buffers, self.unpack(refits.pop(replicate)), strict=True):
                buffer.extend(np.moveaxis(part, 0, -1).tobytes())
        return {
            PREFIX + name: _table({"replicate": kept, **axes}, columns, buffer)
            for (name, (axes, columns)), buffer in zip(forms.items(), buffers, strict=True)
            if buffer
        }


def _table(axes: Mapping[str, Sequence[int]], names: list[str], cells: bytearray) -> pd.DataFrame:
    """As ``long_table``, but around ``cells`` and not a copy, and without the empty columns."""
    labels = np.meshgrid(*axes.values(), indexing="ij", copy=False)
    columns = {name: grid.flatten() for name, grid in zip(axes, labels, strict=True)}
    for name, values in zip(names, np.frombuffer(cells).reshape(-1, len(names)).T, strict=True):
        if not np.isnan(values).all():
            columns[name] = values
    return pd.DataFrame(columns, copy=False)

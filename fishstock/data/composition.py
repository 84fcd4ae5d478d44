"""Age and length compositions."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.frozen import Frozen
from fishstock.data.validation import by_year, by_year_and_column, require_one_of
from fishstock.errors import InputError, spans

_BIN = re.compile(r"(?P<lower>\d+(\.\d+)?)((?P<open>\+)|-(?P<upper>\d+(\.\d+)?))?")


@dataclass(frozen=True, eq=False, kw_only=True)
class Composition(Frozen):
    """The make-up of a fleet's catch, by age or by length.

    Attributes:
        values: Proportions or counts, years down and bins across. A bin is labelled by its lower
            edge (``3``), by a range (``10-15``), or, if it is last, as open (``45+``). Each bin
            ends where the next begins. Years with no values at all are not kept.
        by: ``"age"`` or ``"length"``.
        fleet: Whose catch was sampled. It may be left out when the stock has one fleet.
        sample_size: For a multinomial likelihood: one number, or one for each year.
    """

    values: pd.DataFrame
    by: Literal["age", "length"]
    fleet: str | None = None
    sample_size: float | pd.Series[float] | None = None

    def __post_init__(self) -> None:
        require_one_of(self.by, ("age", "length"), "by")
        values = by_year_and_column(self.values, "values", "bin").dropna(how="all")
        if values.empty:
            raise InputError("there are no values", ("values",))
        values.columns = pd.Index([str(label) for label in values.columns], name="bin")
        for row, column in np.argwhere(values.isna().to_numpy()):
            raise InputError(
                f"year {values.index[row]}, bin {values.columns[column]} is blank; write 0 if "
                "no fish were in it, or leave the whole year blank",
                ("values",),
            )
        self._set("values", values)
        _edges(list(values.columns), self.by)
        if isinstance(self.sample_size, pd.Series):
            sizes = by_year(self.sample_size, "sample_size").reindex(values.index)
            lacking = sizes.index[~(sizes > 0) & (values.sum(axis=1) > 0)]
            if len(lacking):
                raise InputError(f"year {spans(lacking)} needs one above zero", ("sample_size",))
            self._set("sample_size", sizes)
        elif self.sample_size is not None and not 0 < self.sample_size < math.inf:
            raise InputError(f"must be above zero, not {self.sample_size:g}", ("sample_size",))

    @property
    def edges(self) -> Array:
        """The lower edge of each bin, then the upper edge of the last (infinite if open)."""
        return _edges(list(self.values.columns), self.by)

    def membership(self, grid: Array) -> Array:
        """A bins × grid matrix, one where an age or a length class's centre lies in the bin."""
        edges = self.edges - 1e-9
        return ((grid >= edges[:-1, None]) & (grid < edges[1:, None])).astype(float)


def _edges(labels: list[str], by: str) -> Array:
    if len(labels) < 2:
        raise InputError("needs at least two bins", ("values",))
    bins = []
    for label in labels:
        match = _BIN.fullmatch(label)
        if match is None or (match["open"] and label != labels[-1]):
            raise InputError(
                f"cannot read the bin '{label}'; write 3, 10-15, or for the last bin 45+",
                ("values",),
            )
        bins.append(match)
    lower = [float(match["lower"]) for match in bins]
    # Ranges may be written to meet (10-15, 15-20) or to include their end (10-14, 15-19).
    gaps = {
        round(following - float(match["upper"] or match["lower"]), 9)
        for match, following in zip(bins, lower[1:], strict=False)
        if match["upper"] or by == "age"
    }
    in_order = all(left < right for left, right in pairwise(lower))
    if not in_order or len(gaps) > 1 or not all(0 <= gap <= 1 for gap in gaps):
        raise InputError(
            f"the bins must rise without gaps or overlaps, unlike {', '.join(labels)}", ("values",)
        )
    last = bins[-1]
    if last["open"]:
        end = math.inf
    elif last["upper"]:
        end = float(last["upper"]) + max(gaps, default=float(by == "age"))
    else:
        end = lower[-1] + (1.0 if by == "age" else lower[-1] - lower[-2])
    return np.array([*lower, end])


def usable_rows(
    name: str, composition: Composition, years: range, *, rescale: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The proportions that a fit over ``years`` can use, and a note on each change."""
    values, notes = composition.values, []
    for unusable, reason in (
        (~values.index.isin(years), f"outside {years[0]}-{years[-1]}"),
        (values.sum(axis=1) == 0, "in which every bin is zero"),
    ):
        left_out = composition.values.index[unusable].intersection(values.index)
        if len(left_out):
            notes.append(f"Composition '{name}': left out {spans(left_out)}, {reason}.")
            values = values.drop(left_out)
    key = ("compositions", name, "values")
    if values.empty:
        raise InputError(f"has no fish in {years[0]}-{years[-1]}", key)
    totals = values.sum(axis=1)
    far = totals.index[(totals - 1).abs() > 0.02]
    if not rescale:
        if len(far):
            raise InputError(f"year {spans(far)} does not sum to 1, and rescale is false", key)
        return values, notes
    if len(far):
        notes.append(f"Composition '{name}': rescaled {spans(far)} to sum to 1.")
    return values.div(totals, axis=0), notes

"""Landings and discards: the parts that make up a catch."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from fishstock.data.frozen import Frozen
from fishstock.data.validation import by_year, by_year_and_age

PARTS = ("landings", "discards")


@dataclass(frozen=True, eq=False, kw_only=True)
class CatchPart(Frozen):
    """The landings or the discards. They are kept for the record: methods use the total.

    Attributes:
        numbers: Years by ages. NaN is missing.
        weight: The mean weight of one fish, years by ages.
        mass: By year, in the stock's unit of biomass.
    """

    numbers: pd.DataFrame | None = None
    weight: pd.DataFrame | None = None
    mass: pd.Series[float] | None = None

    def __post_init__(self) -> None:
        for name in ("numbers", "weight"):
            if getattr(self, name) is not None:
                self._set(name, by_year_and_age(getattr(self, name), name))
        if self.mass is not None:
            self._set("mass", by_year(self.mass, "mass"))


def products(numbers: pd.DataFrame, weight: pd.DataFrame) -> pd.DataFrame:
    """Numbers × weight. Where there were no fish, their weight may be missing."""
    return (numbers * weight.reindex_like(numbers)).mask(numbers == 0, 0.0)


def totals(parts: Mapping[str, CatchPart]) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The numbers in all the parts and their mean weight, or None for what a part lacks.

    A cell that is missing in one part is missing in the total.
    """
    counts = [part.numbers for part in parts.values() if part.numbers is not None]
    weights = [part.weight for part in parts.values() if part.weight is not None]
    if not parts or len(counts) < len(parts):
        return None, None
    numbers = sum(counts[1:], counts[0])
    if len(weights) < len(parts):
        return numbers, None
    masses = [products(count, weight) for count, weight in zip(counts, weights, strict=True)]
    mean = sum(masses[1:], masses[0]) / numbers
    return numbers, mean.mask(numbers == 0, weights[0].reindex_like(numbers))

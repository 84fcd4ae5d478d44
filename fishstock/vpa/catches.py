"""A stock's catch at age, arranged by cohort for back-calculation."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fishstock._arrays import Array
from fishstock.data.catch_at_age import catch_at_age
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans
from fishstock.estimation.text import listed


class Catches:
    """The catches of the true ages, which leave out any plus group. Arrays are years by ages.

    Attributes:
        every_catch: The catch with the plus group, if there is one.
        every_m: Natural mortality for the same ages.
        cohort: Each cell's cohort, counted from the oldest fish of the first year.
        end: The year and age of each cohort's last cell, as positions.
        last_caught: The cell of each cohort's last catch above zero.
        idle: The cells after that one, and every cell of a cohort that was never caught.
    """

    def __init__(self, stock: Stock) -> None:
        self.stock = stock
        self.years = stock.years
        self.ages = stock.ages[:-1] if stock.plus_group else stock.ages
        self.every_catch, self.notes = catch_at_age(stock)
        self.every_m = stock.array("natural_mortality")
        self.catch = np.ascontiguousarray(self.every_catch[:, : len(self.ages)])
        self.m = np.ascontiguousarray(self.every_m[:, : len(self.ages)])
        self._refuse_gaps()
        rows, columns = self.shape = self.catch.shape
        self.cohort = np.arange(rows)[:, None] + np.arange(columns)[::-1]
        order = np.arange(rows + columns - 1)
        self.end = (np.minimum(order, rows - 1), columns - 1 - np.maximum(order - rows + 1, 0))
        self.caught = self.catch > 0
        remaining = along_cohorts(self.caught.astype(int))
        self.last_caught = self.caught & (remaining == 1)
        self.idle = remaining == 0

    @cached_property
    def full_ages(self) -> tuple[int, int]:
        """Ages taken as fully recruited: the three after the commonest, short of the oldest."""
        peak = commonest(self.catch)
        last = min(peak + 3, len(self.ages) - 2)
        return self.ages[min(peak + 1, last)], self.ages[last]

    @cached_property
    def oldest_found(self) -> Array:
        """In each year, the three oldest cells whose F comes from a later catch, not an input."""
        found = self.caught & ~self.last_caught
        return found & (np.cumsum(found[:, ::-1], axis=1)[:, ::-1] <= 3)

    def year_class(self, cohort: Array) -> Array:
        """The year in which each cohort was of age 0."""
        return self.years[0] - self.ages[-1] + cohort

    def columns(self, ages: tuple[int, int], key: str = "ages") -> slice:
        """The positions of [first, last] true ages."""
        return positions(ages, self.ages, key, "the true ages")

    def rows(self, years: tuple[int, int], key: str = "years") -> slice:
        """The positions of [first, last] years."""
        return positions(years, self.years, key, "the years")

    def cells(self, mask: Array, most: int = 4) -> str:
        """Name the first few cells of a mask, for a message."""
        found = np.argwhere(mask)
        return listed((f"age {self.stock.ages[a]} in {self.years[y]}" for y, a in found), most)

    def highest(self, values: Array) -> str:
        """Name the cell of the highest value."""
        row, column = np.unravel_index(np.argmax(values), values.shape)
        return f"age {self.ages[column]} in {self.years[row]}"

    def at_ends(self, cohorts: Array) -> Array:
        """A mask of the last cells of the cohorts that are marked."""
        mask = np.zeros(self.shape, bool)
        mask[self.end] = cohorts
        return mask

    def zero_notes(self, among: Array | bool = True) -> list[str]:
        """How the cohorts whose last cell has no catch are treated, of those marked."""
        empty = self.idle[self.end] & among
        if not empty.any():
            return []
        ever = np.bincount(self.cohort.ravel(), self.caught.ravel()) > 0
        notes = []
        if (empty & ever).any():
            notes.append(
                f"No catch in a cohort's last cell ({self.cells(self.at_ends(empty & ever))}): "
                "each such cohort starts from its last catch above zero, and has F = 0 after it."
            )
        if (empty & ~ever).any():
            notes.append(
                f"No catch at all from the cohort of {self.cells(self.at_ends(empty & ~ever))}: "
                "its size is unknown and is shown as zero."
            )
        return notes

    def _refuse_gaps(self) -> None:
        key = ("stock", "catch_numbers")
        missing = np.isnan(self.every_catch)
        if missing.any():
            years = spans(np.array(self.years)[missing.any(axis=1)])
            partly = missing & ~missing.all(axis=1, keepdims=True)
            raise InputError(
                f"the catch at age is missing in {years}"
                + (f" ({self.cells(partly)})" if partly.any() else "")
                + ". Back-calculation needs every cell: use mlvpa, which fits around the gaps, "
                "or set stock.years to a period without them",
                key,
            )
        if len(self.ages) < 2:
            raise InputError("needs at least two ages below the plus group", ("stock", "ages"))
        if not self.catch.any():
            raise InputError("has no catch above zero", key)


def commonest(catch: Array) -> int:
    """The position of the age with the largest mean share of a year's catch."""
    totals = catch.sum(axis=1, keepdims=True)
    return int(np.argmax(np.nansum(catch / np.where(totals > 0, totals, np.nan), axis=0)))


def along_cohorts(values: Array) -> Array:
    """Each cell's value plus those of all the later cells of its cohort."""
    total = values.copy()
    for age in range(values.shape[1] - 2, -1, -1):
        total[:-1, age] += total[1:, age + 1]
    return total


def positions(span: tuple[int, int], whole: range, key: str, name: str) -> slice:
    if not whole[0] <= span[0] <= span[1] <= whole[-1]:
        raise InputError(
            f"must be [first, last] within {name} {spans(whole)}, not {list(span)}", (key,)
        )
    return slice(span[0] - whole[0], span[1] - whole[0] + 1)

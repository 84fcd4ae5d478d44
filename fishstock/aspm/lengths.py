"""The model's length classes and its age-length key."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.settings import LengthClasses
from fishstock.data.stock import Stock
from fishstock.errors import InputError

MOST_CLASSES = 1000


class Lengths(NamedTuple):
    """Length classes, the share of each age in them at mid-year, and their mass per fish."""

    centres: Array
    key: Array
    mass: Array


def length_classes(stock: Stock, classes: LengthClasses | None) -> Lengths:
    """The classes asked for, or by default ones whose edges include the compositions' edges."""
    growth = stock.growth
    if growth is None:
        raise InputError(
            "is needed for selectivity or compositions at length", ("biology", "growth")
        )
    ages = np.array(stock.ages) + 0.5
    if classes is None:
        largest = float(np.max(growth.length(ages) + 5 * growth.length_sd(ages)))
        classes = _default_classes(stock, largest)
    count = round((classes.last - classes.first) / classes.step) + 1
    if not 3 <= count <= MOST_CLASSES:
        raise InputError(f"must give 3 to {MOST_CLASSES} classes, not {count}", ("aspm", "lengths"))
    if classes.last < growth.length(ages)[-1]:
        raise InputError(
            f"ends at {classes.last:g}, below the mean length of the oldest age, "
            f"{growth.length(ages)[-1]:.3g}",
            ("aspm", "lengths", "last"),
        )
    centres = classes.first + classes.step * np.arange(count)
    return Lengths(
        centres, growth.key(centres, ages), growth.weight(centres) * stock.units.mass_factor
    )


def _default_classes(stock: Stock, largest: float) -> LengthClasses:
    by_length = [sample.edges for sample in stock.compositions.values() if sample.by == "length"]
    edges = np.concatenate([[0.0], *by_length])
    edges = edges[np.isfinite(edges)]
    # The widest step that divides every edge, split further to give about 50 classes.
    step = float(np.gcd.reduce(np.round(edges * 1000).astype(int))) / 1000 or largest
    step /= np.ceil(50 * step / largest)
    count = np.ceil(max(largest, edges.max() + step) / step)
    return LengthClasses(first=step / 2, last=(count - 0.5) * step, step=step)

"""Solve x = update(x), by Anderson's acceleration of the plain iteration."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array

# Extrapolation starts once a plain step is this small, so that it heads for the same solution.
_NEAR = 0.1
_MEMORY = 20
_LONGEST_LEAP = 0.5


class FixedPoint(NamedTuple):
    x: Array
    iterations: int
    change: float
    """The largest change that one more update would make."""
    converged: bool


def fixed_point(
    update: Callable[[Array], Array], x: Array, *, tolerance: float = 1e-11, most: int = 2000
) -> FixedPoint:
    """Iterate from ``x``, which should be on a log scale.

    Each step goes to the mix of recent updates whose changes most nearly cancel. The mix is
    forgotten when it makes matters worse, and the second half of the ``most`` steps are plain.
    """
    updates: list[Array] = []
    changes: list[Array] = []
    change = least = np.inf
    for iteration in range(1, most + 1):
        new = update(x)
        step = new - x
        change = float(np.abs(step).max())
        if change <= tolerance or not np.isfinite(change):
            return FixedPoint(x, iteration, change, change <= tolerance)
        if change > min(_NEAR, 5 * least) or iteration > most // 2:
            updates, changes, least = [], [], np.inf
        least = min(least, change)
        updates, changes = [*updates[-_MEMORY:], new], [*changes[-_MEMORY:], step]
        x = new + _leap(np.array(updates), np.array(changes)) if len(updates) > 2 else new
    return FixedPoint(x, most, change, False)


def _leap(updates: Array, changes: Array) -> Array:
    differences = changes[1:] - changes[:-1]
    gram = differences @ differences.T
    gram.flat[:: len(gram) + 1] += 1e-11 * gram.diagonal() + 1e-40
    weights = np.linalg.solve(gram, differences @ changes[-1])
    leap = weights @ (updates[:-1] - updates[1:])
    # A leap against the plain step would be heading for a solution that the iteration flees.
    if leap @ changes[-1] < -2 * changes[-1] @ changes[-1]:
        return np.zeros_like(leap)
    return leap / max(1.0, np.abs(leap).max() / _LONGEST_LEAP)

"""Peaks and roots, by grids and halving. Many curves at once each lie along the last axis."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fishstock._arrays import Array

_HALVINGS = 36


def highest_point(height: Callable[[Array], Array], grid: Array, points: int, rounds: int) -> Array:
    """Where each curve is highest: on ``grid``, then on finer grids around the best point so far.

    Grids, not a line search: a yield curve may have two peaks, and is flat beyond collapse. The
    answer keeps a last axis of length one.
    """
    for _ in range(rounds):
        heights = np.nan_to_num(height(grid), nan=-np.inf)
        grid, best = np.broadcast_to(grid, heights.shape), np.argmax(heights, -1, keepdims=True)
        low, found, high = (_at(grid, best + shift) for shift in (-1, 0, 1))
        grid = np.linspace(low[..., 0], high[..., 0], points, axis=-1)
    return found


def first_fall(excess: Callable[[Array], Array], grid: Array) -> Array:
    """Where each curve first falls through zero; NaN if it starts below zero or never falls."""
    above = excess(grid) > 0
    grid, first = np.broadcast_to(grid, above.shape), np.argmin(above, axis=-1, keepdims=True)
    low, high = _at(grid, first - 1), _at(grid, first)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        above = excess(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.where(first > 0, high, np.nan)


def bisect(
    is_low: Callable[[float], bool], low: float, high: float, *, within: float
) -> tuple[float, float]:
    """Narrow one interval, at whose ends ``is_low`` is true and false, to that width or less."""
    while high - low > within:
        middle = (low + high) / 2
        low, high = (middle, high) if is_low(middle) else (low, middle)
    return low, high


def _at(grid: Array, position: Array) -> Array:
    return np.take_along_axis(grid, np.clip(position, 0, grid.shape[-1] - 1), axis=-1)

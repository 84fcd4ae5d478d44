"""Thousands of small least-squares problems at once, by Levenberg-Marquardt in numpy.

scipy solves one problem at a time, and its overhead would be most of the cost of a bootstrap of a
two-parameter curve. Here the first axis of every array is the problem.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from fishstock._arrays import Array

# From parameters (problem, parameter) and those problems' positions in the batch, to residuals
# (problem, observation) and their Jacobian (problem, parameter, observation).
Linearise: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]

_STEP = 1e-6
_STUCK = 1e8


class Fits(NamedTuple):
    x: Array
    sum_of_squares: Array
    converged: Array


def differences(residuals: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
    """Residuals and their central differences, from one call with a further leading axis."""
    count = x.shape[-1]
    steps = _STEP * np.concatenate([np.zeros((1, count)), np.eye(count), -np.eye(count)])
    values = residuals(x + steps[:, None, :])
    slopes = (values[1 : count + 1] - values[count + 1 :]) / (2 * _STEP)
    return values[0], np.moveaxis(slopes, 0, 1)


def least_squares(
    linearise: Linearise,
    start: Array,
    lower: Array,
    upper: Array,
    *,
    tolerance: float = 1e-12,
    most_steps: int = 300,
) -> Fits:
    """Minimise each problem's sum of squares within its bounds.

    A problem has converged when a step gains less than ``tolerance`` of its sum, or when no
    step, however short, gains anything.
    """
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    x, rows = np.clip(start, lower, upper), np.arange(len(start))
    damping, converged = np.full(len(x), 1e-3), np.zeros(len(x), bool)
    with np.errstate(all="ignore"):
        total, gradient, curvature = _normal_equations(*linearise(x, rows))
        rows = rows[np.isfinite(total)]
        for _ in range(most_steps):
            if not len(rows):
                break
            here, slope, low, high = x[rows], gradient[rows], lower[rows], upper[rows]
            free = ~(((here <= low) & (slope >= 0)) | ((here >= high) & (slope <= 0)))
            trial = np.clip(here + _step(slope, curvature[rows], free, damping[rows]), low, high)
            found = _normal_equations(*linearise(trial, rows))
            gain, step = total[rows] - found[0], trial - here
            foreseen = -np.sum(step * (2 * slope + (curvature[rows] @ step[..., None])[..., 0]), 1)
            better = gain >= 0
            for kept, new in zip((x, total, gradient, curvature), (trial, *found), strict=True):
                kept[rows[better]] = new[better]
            done = (np.abs(gain) <= tolerance * total[rows] + 1e-28) | (damping[rows] > _STUCK)
            change = np.where(gain > 0.6 * foreseen, 0.2, np.where(gain > 0.25 * foreseen, 1, 3))
            damping[rows] = np.maximum(damping[rows] * np.where(better, change, 10), 1e-12)
            converged[rows[done]] = True
            rows = rows[~done]
    return Fits(x, total, converged)


def _normal_equations(residuals: Array, jacobian: Array) -> tuple[Array, Array, Array]:
    total = np.sum(residuals**2, axis=-1)
    gradient = (jacobian @ residuals[..., None])[..., 0]
    curvature = jacobian @ np.swapaxes(jacobian, 1, 2)
    usable = np.isfinite(total + curvature.sum(axis=(1, 2)))
    return np.where(usable, total, np.inf), gradient, curvature


def _step(gradient: Array, curvature: Array, free: Array, damping: Array) -> Array:
    """The damped Gauss-Newton step of the ``free`` parameters."""
    diagonal = np.diagonal(curvature, axis1=1, axis2=2)
    scale = diagonal + 1e-9 * diagonal.max(axis=1, keepdims=True) + 1e-30
    added = np.where(free, damping[:, None] * scale, 1.0)
    matrix = curvature * free[:, :, None] * free[:, None, :]
    matrix = matrix + added[:, :, None] * np.eye(free.shape[1])
    return -np.linalg.solve(matrix, (gradient * free)[..., None])[..., 0]

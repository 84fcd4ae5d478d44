"""BFGS that starts from a known Hessian.

With the curvature of a similar problem in hand it needs a few dozen gradients, where L-BFGS-B
needs hundreds to learn that curvature. This is what makes a refit cheap. scipy's BFGS can start
from a Hessian too, but has no bounds and spends far longer on a step than a gradient takes.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation.optimiser import GRADIENT_TOLERANCE, held_by_bounds
from fishstock.estimation.problem import Objective, Problem

_LONGEST_STEP = 2.0
_ROUNDS = 12


def inverse_curvature(hessian: Array) -> Array:
    """The inverse of a Hessian, with negative and vanishing curvature made positive."""
    if not np.isfinite(hessian).all():
        return np.eye(len(hessian))
    curvatures, axes = np.linalg.eigh(hessian)
    return axes / np.maximum(np.abs(curvatures), 1e-3) @ axes.T


def descend(problem: Problem[Any], x: Array) -> Array:
    """Search from a rough start, measuring the Hessian afresh whenever progress is slow."""
    for _ in range(_ROUNDS):
        x, settled = descend_from(
            problem, x, inverse_curvature(problem.rough_hessian(x)), steps=150
        )
        if settled:
            break
    return x


def descend_from(problem: Objective, x: Array, inverse: Array, *, steps: int) -> tuple[Array, bool]:
    """Where a search from ``x`` ends, and whether the gradient there is within tolerance.

    ``inverse`` is the inverse Hessian to begin with. It is updated in place.
    """
    value, gradient = problem.value_and_gradient(x)
    for _ in range(steps):
        held = held_by_bounds(problem, x, gradient)
        slope = np.where(held, 0.0, gradient)
        if np.abs(slope).max(initial=0.0) <= GRADIENT_TOLERANCE / 2:
            return x, bool(np.isfinite(value))
        better = _line_search(problem, x, value, slope, _direction(inverse, slope, held))
        if better is None:
            break
        step, change = better[0] - x, better[2] - gradient
        x, value, gradient = better
        if (bend := step @ change) > 1e-16:
            carried = inverse @ change / bend
            half = step[:, None] * (0.5 * (1 + change @ carried) / bend * step - carried)
            inverse += half + half.T
    return x, False


def _direction(inverse: Array, slope: Array, held: Array) -> Array:
    """The Newton step among the parameters that no bound holds."""
    direction = -(inverse @ slope)
    if held.any():
        columns = inverse[:, held]
        try:
            direction -= columns @ np.linalg.solve(columns[held], direction[held])
        except np.linalg.LinAlgError:
            return -slope
        direction[held] = 0.0
    return direction


def _line_search(
    problem: Objective, x: Array, value: float, slope: Array, direction: Array
) -> tuple[Array, float, Array] | None:
    """Shorten a step until the objective falls, and lengthen one along which it is still steep."""
    longest = _LONGEST_STEP / (np.abs(direction).max() + 1e-300)
    length, rounding, best = min(1.0, longest), 1e-13 * max(1.0, abs(value)), None
    for _ in range(30):
        trial = np.minimum(np.maximum(x + length * direction, problem.lower), problem.upper)
        reached, gradient = problem.value_and_gradient(trial)
        step = trial - x
        expected = min(slope @ step, 0.0)
        if reached <= value + 1e-4 * expected + rounding and np.isfinite(along := gradient @ step):
            best, value = (trial, reached, gradient), min(value, reached)
            if along >= 0.9 * expected or length >= longest:
                break
            length = min(4 * length, longest)
        elif best is None:
            length = longest = 0.4 * length
        else:
            break
    return best

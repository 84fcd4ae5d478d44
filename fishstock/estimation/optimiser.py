"""Minimise a Problem: a quasi-Newton search to get close, then Newton steps to finish."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from fishstock._arrays import Array
from fishstock.estimation.problem import Objective, Problem

GRADIENT_TOLERANCE = 1e-3
# The least eigenvalue of the Hessian, scaled to a unit diagonal, that counts as positive.
# Its differences are good to about 1e-9.
LEAST_CURVATURE = 1e-7
_POLISHED = 1e-7
_NEWTON_STEPS = 40
_UNDEFINED = 1e30


@dataclass(frozen=True)
class Solution:
    """Where a search ended. Vectors are on the scale of estimation."""

    x: Array
    objective: float
    gradient: Array
    hessian: Array
    at_bound: NDArray[np.bool_]
    """Parameters that rest on a bound, with the objective falling beyond it."""

    @property
    def largest_gradient(self) -> float:
        return float(np.max(np.abs(self.gradient[~self.at_bound]), initial=0.0))

    @property
    def least_curvature(self) -> float:
        """The least eigenvalue of the Hessian, scaled to a unit diagonal."""
        return self._flattest[0]

    @property
    def flat_direction(self) -> Array | None:
        """A direction in which the objective does not curve upwards, or None at a true minimum."""
        return None if self.least_curvature > LEAST_CURVATURE else self._flattest[1]

    @cached_property
    def _flattest(self) -> tuple[float, Array]:
        inside = ~self.at_bound
        hessian = self.hessian[np.ix_(inside, inside)]
        diagonal, direction = np.diag(hessian), np.zeros(len(self.x))
        uninformed = ~np.isfinite(hessian).all(axis=1) | (diagonal <= 1e-12)
        if uninformed.any() or not inside.any():
            direction[inside] = uninformed
            return (0.0 if uninformed.any() else 1.0), direction
        curvatures, axes = np.linalg.eigh(hessian / np.sqrt(np.outer(diagonal, diagonal)))
        direction[inside] = axes[:, 0]
        return float(curvatures[0]), direction

    @cached_property
    def covariance(self) -> Array:
        """The inverse Hessian with parameters at bounds held fixed; NaN if it does not exist."""
        covariance = np.zeros_like(self.hessian)
        if self.flat_direction is not None:
            return covariance + np.nan
        inside = np.ix_(~self.at_bound, ~self.at_bound)
        covariance[inside] = np.linalg.inv(self.hessian[inside])
        return covariance

    @property
    def is_minimum(self) -> bool:
        settled = np.isfinite(self.objective) and self.largest_gradient <= GRADIENT_TOLERANCE
        return bool(settled and self.flat_direction is None)


def minimise(
    problem: Problem[Any],
    *starts: Array,
    descend: Callable[[Problem[Any], Array], Array] | None = None,
) -> Solution:
    """Search from each start, or the problem's own, and polish the best point found.

    ``descend`` replaces L-BFGS-B as the way to get close. The checks judge the outcome.
    """
    with one_thread(), np.errstate(all="ignore"):
        ends = [(descend or _descend)(problem, start) for start in starts or (problem.start(),)]
        best = min(ends, key=lambda x: _finite_objective(problem, x)[0])
        solution = _polish(problem, best)
        if not solution.largest_gradient <= GRADIENT_TOLERANCE:
            solution = _polish(problem, _descend(problem, solution.x))
    return solution


def one_thread() -> Any:
    """A context without BLAS threads, which make a search on small matrices many times slower."""
    return _thread_pools("scipy.linalg" in sys.modules).limit(limits=1)


@cache
def _thread_pools(with_scipy: bool) -> Any:
    """A controller knows only the libraries loaded before it, and scipy brings its own BLAS."""
    return ThreadpoolController()


def _finite_objective(problem: Problem[Any], x: Array) -> tuple[float, Array]:
    value, gradient = problem.value_and_gradient(x)
    if np.isfinite(value) and np.isfinite(gradient).all():
        return value, gradient
    return _UNDEFINED, np.zeros_like(x)


def _descend(problem: Problem[Any], x: Array) -> Array:
    if not len(x):
        return x
    # A third of a second to import, which a search by other means need not pay.
    from scipy.optimize import Bounds, minimize

    with one_thread():
        return minimize(
            partial(_finite_objective, problem),
            np.clip(x, problem.lower, problem.upper),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(problem.lower, problem.upper),
            options={"maxiter": 2000, "maxcor": 30, "maxls": 50, "ftol": 1e-12, "gtol": 1e-4},
        ).x


def _polish(problem: Problem[Any], x: Array) -> Solution:
    solution = _examine(problem, x, problem.hessian(x))
    for _ in range(_NEWTON_STEPS):
        if solution.largest_gradient <= _POLISHED or not np.isfinite(solution.hessian).all():
            break
        better = _newton_step(problem, solution)
        if better is None:
            break
        # Over a tiny step a well-conditioned Hessian does not change; a nearly flat one does.
        if np.max(np.abs(better - x)) < 1e-4 and solution.least_curvature > 1e-3:
            solution = _examine(problem, better, solution.hessian)
        else:
            x, solution = better, _examine(problem, better, problem.hessian(better))
    return solution


def _examine(problem: Problem[Any], x: Array, hessian: Array) -> Solution:
    value, gradient = problem.value_and_gradient(x)
    return Solution(x, value, gradient, hessian, held_by_bounds(problem, x, gradient))


def held_by_bounds(problem: Objective, x: Array, gradient: Array) -> NDArray[np.bool_]:
    """Which parameters rest on a bound, with the objective falling beyond it."""
    return ((x <= problem.lower + 1e-9) & (gradient >= 0)) | (
        (x >= problem.upper - 1e-9) & (gradient <= 0)
    )


def _newton_step(problem: Problem[Any], here: Solution) -> Array | None:
    """A better point along the Newton direction, with negative curvature turned positive."""
    inside = ~here.at_bound
    curvatures, axes = np.linalg.eigh(here.hessian[np.ix_(inside, inside)])
    step = np.zeros_like(here.x)
    step[inside] = -axes @ (axes.T @ here.gradient[inside] / np.maximum(np.abs(curvatures), 1e-9))
    step /= max(1.0, np.max(np.abs(step)) / 2)
    rounding = 1e-12 * max(1.0, abs(here.objective))
    for length in 0.5 ** np.arange(25):
        x = np.clip(here.x + length * step, problem.lower, problem.upper)
        value, gradient = problem.value_and_gradient(x)
        # The last steps change the objective by less than its rounding, so the gradient decides.
        flatter = np.max(np.abs(gradient[inside])) < here.largest_gradient / 2
        if value < here.objective - rounding or (value <= here.objective + rounding and flatter):
            return x
    return None

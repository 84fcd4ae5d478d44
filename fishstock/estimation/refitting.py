"""Refit a model to other observations of the same shape, keeping only the estimates."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation import quasi_newton
from fishstock.estimation.optimiser import GRADIENT_TOLERANCE, held_by_bounds, minimise
from fishstock.estimation.problem import Problem
from fishstock.estimation.result import Result


class Replicate(NamedTuple):
    """The estimates of one refit. Arrays have the rows of the original Result's tables."""

    estimates: Mapping[str, Any]
    series: Mapping[str, Array]
    numbers: Array
    fishing_mortality: Array


class RefitError(Exception):
    """A refit whose estimates should not be used. The message says why, in a few words."""


# Takes observations under the labels of ``Result.components``, in the order of the fit tables.
# A method that has a quicker way than ``Result.refit`` offers it as ``refitter(result)``.
Refit: TypeAlias = Callable[[Mapping[str, Array]], Replicate]


class WarmStart:
    """Searches that all begin at one fit's optimum, and so do not depend on each other."""

    def __init__(self, problem: Problem[Any], result: Result) -> None:
        self._x = problem.start(dict(result.parameters["value"]))
        self._inverse = quasi_newton.inverse_curvature(problem.hessian(self._x))
        self._vital = np.array([not parameter.nuisance for parameter in problem.free], bool)

    def __call__(self, problem: Problem[Any]) -> Array:
        """The optimum of ``problem``, or a RefitError."""
        x, settled = quasi_newton.descend_from(problem, self._x, self._inverse.copy(), steps=400)
        if not settled:
            solution = minimise(problem, x, descend=quasi_newton.descend)
            if not solution.largest_gradient <= GRADIENT_TOLERANCE:
                raise RefitError("the search stopped short of a minimum")
            x = solution.x
        stuck = held_by_bounds(problem, x, np.zeros(len(x))) & self._vital
        if stuck.any():
            raise RefitError(f"{problem.names[int(np.argmax(stuck))]} ran to a bound")
        return x

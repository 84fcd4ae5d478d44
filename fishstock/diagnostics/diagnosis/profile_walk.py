"""Walk along a likelihood profile, outwards from its minimum, and find the ends of its interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.diagnostics.diagnosis.surface import Surface
from fishstock.estimation import quasi_newton
from fishstock.estimation.intervals import Z
from fishstock.estimation.optimiser import GRADIENT_TOLERANCE, minimise, one_thread
from fishstock.estimation.parameters import from_scale

# Half the 95% point of χ² with one degree of freedom.
CUT = Z**2 / 2
# The walk goes this high, which is about three standard errors out.
HEIGHT = 2.3 * CUT
_MOST_STEPS = 25
_MOST_FAILURES = 4
_REFINEMENTS = 15
_CLOSE = 0.005
OWN_COLUMNS = ("parameter", "value", "objective", "ssb", "total")


@dataclass(frozen=True)
class Profile:
    """One parameter's profile, on its natural scale.

    Attributes:
        points: ``value``, ``objective``, final ``ssb``, and the rise above the lowest point of
            the ``total`` and of each component.
        lower: NaN if the profile does not rise by ``CUT`` on this side; so too ``upper``.
        failed: The values at which the search failed.
    """

    points: pd.DataFrame
    components: list[str]
    best: float
    lower: float
    upper: float
    failed: list[float]


class _Point(NamedTuple):
    objective: float
    x: Array


def walk(surface: Surface, name: str, *, free: bool = False) -> Profile:
    """``free`` first looks for the minimum, for a parameter that the fit held fixed."""
    with one_thread(), np.errstate(all="ignore"):
        walker = _Walker(surface, name, surface.search(surface.x).x if free else surface.x)
        for direction in (-1, 1):
            walker.go(direction)
        return walker.profile(walker.crossing(-1), walker.crossing(1))


class _Walker:
    """Points are keyed by the parameter's value on the scale of estimation."""

    def __init__(self, surface: Surface, name: str, x: Array) -> None:
        self.surface, self.problem = surface, surface.problem
        self.position = self.problem.names.index(name)
        self.origin = float(x[self.position])
        self.points = {self.origin: _Point(self.problem.value_and_gradient(x)[0], x)}
        self.failed: list[float] = []
        self._inverse = quasi_newton.inverse_curvature(self.problem.hessian(x))

    @property
    def best(self) -> float:
        return min(self.points, key=lambda at: self.points[at].objective)

    def rise(self, at: float) -> float:
        return self.points[at].objective - self.points[self.best].objective

    def go(self, direction: int) -> None:
        """Steps of half a standard error, longer where it is flat and shorter after a failure."""
        bound = (self.problem.upper if direction > 0 else self.problem.lower)[self.position]
        step = min(0.5 * np.sqrt(self._inverse[self.position, self.position]), 0.5)
        here, failures = self.origin, 0
        for _ in range(_MOST_STEPS):
            if direction * (bound - here) < 1e-8 or self.rise(here) > HEIGHT:
                return
            ahead = here + direction * min(step, abs(bound - here))
            if not self.visit(ahead, here):
                step, failures = step / 2, failures + 1
                if failures == _MOST_FAILURES:
                    return
                continue
            # √(2 × rise) counts standard errors where the profile is a parabola.
            if abs(np.sqrt(2 * self.rise(ahead)) - np.sqrt(2 * self.rise(here))) < 0.3:
                step *= 1.6
            here = ahead

    def crossing(self, direction: int) -> float:
        """Where the profile last rises through ``CUT`` on one side, or NaN if it stays below."""
        for refinement in range(_REFINEMENTS + 1):
            order = sorted(self.points, reverse=direction > 0)
            place = next(n for n, at in enumerate(order) if self.rise(at) <= CUT)
            if place == 0:
                return np.nan
            inner, outer = order[place], order[place - 1]
            low, high = np.sqrt([self.rise(inner), self.rise(outer)])
            share = (np.sqrt(CUT) - low) / (high - low)
            guess = inner + share * (outer - inner)
            if min(CUT - self.rise(inner), self.rise(outer) - CUT) < _CLOSE:
                break
            # Interpolation creeps towards a wall such as a harvest limit, and halving does not.
            trial = (inner + outer) / 2 if refinement and not 0.05 < share < 0.95 else guess
            if not self.visit(trial, inner):
                break
        return float(guess)

    def visit(self, at: float, neighbour: float) -> bool:
        """Minimise with the parameter held ``at`` a value, from the solution at a ``neighbour``."""
        held = self.problem.holding(self.position, at)
        start = np.clip(self.points[neighbour].x, held.lower, held.upper)
        x, settled = quasi_newton.descend_from(held, start, self._inverse.copy(), steps=150)
        if not settled:
            solution = minimise(held, x, start)
            x, settled = solution.x, solution.largest_gradient <= GRADIENT_TOLERANCE
        objective = held.value_and_gradient(x)[0]
        if settled and np.isfinite(objective):
            self.points[at] = _Point(objective, x)
            return True
        self.failed.append(at)
        return False

    def profile(self, lower: float, upper: float) -> Profile:
        scale = self.problem.free[self.position].scale
        order = sorted(self.points)
        states = [(self.points[at].x, self.problem.state(self.points[at].x)) for at in order]
        parts = pd.DataFrame([self.problem.components(x, state) for x, state in states])
        # ADAPT names its components after the indices, which a user may have called anything.
        parts = parts.rename(columns={name: f"index.{name}" for name in OWN_COLUMNS})
        points = pd.DataFrame(
            {
                "value": from_scale(scale, np.array(order)),
                "objective": [self.points[at].objective for at in order],
                "ssb": [self.surface.final_biomass(state) for _, state in states],
                "total": [self.rise(at) for at in order],
            }
        ).join(parts - parts.iloc[order.index(self.best)])
        best, lower, upper, *failed = (
            float(from_scale(scale, at)) for at in (self.best, lower, upper, *self.failed)
        )
        return Profile(points, list(parts.columns), best, lower, upper, failed)

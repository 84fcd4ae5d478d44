"""Catch equations: Pope's mid-year pulse and Baranov's continuous fishing.

In both, a fleet's catch at age is rate × selectivity × available fish. Under Pope the rate is
a proportion and the available fish are those alive at mid-year. Under Baranov the rate is
instantaneous and the available fish are the mean over the year.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from fishstock._arrays import Array, Real

# The harvest limit has no effect below this share of it, and takes hold smoothly above.
LIMIT_ONSET = 0.999
# Keeps 0 / 0 out of a stock or a fleet that has nothing.
TINY = 1e-30


class Exposure(NamedTuple):
    """What a year's fishing does to each age, per fish alive at the start of the year."""

    fishing_mortality: Array
    """Instantaneous, all fleets together."""
    survival: Array
    """The share alive at the end of the year."""
    available: Array
    """The share that the fleets' rates apply to."""
    allowed: Array
    """The share of the fishing asked for that the harvest limit lets through."""


class CatchEquation(Protocol):
    """How catches are spread over the year."""

    def highest_rate(self, harvest_limit: float) -> float:
        """The rate at which fishing alone would remove ``harvest_limit`` of an age."""

    def expose(self, rate_at_age: Array, m: Array, harvest_limit: float) -> Exposure:
        """The effect of Σ rate × selectivity, held under the harvest limit."""

    def solve(
        self, catch: Array, biomass: Array, selectivity: Array, m: Array, harvest_limit: float
    ) -> Array:
        """Each fleet's rate, given its catch in mass.

        ``biomass`` is numbers × selectivity × weight at the start of the year, by fleet and age.
        """

    def beside(self, m: Array, rate_at_age: Array) -> Array:
        """The ``m`` for ``solve`` when other fleets fish at a known Σ rate × selectivity."""

    def alive(self, f: Array, m: Array, start: float, end: float) -> Array:
        """The mean share alive between two times, given as fractions of the year."""


def mean_survival(z: Array, start: float = 0.0, end: float = 1.0) -> Array:
    """The mean of exp(−Z t) from ``start`` to ``end``; over a whole year, (1 − e^−Z) / Z."""
    if start == end:
        return np.exp(-start * z)
    elapsed = (end - start) * z + TINY
    mean = -np.expm1(-elapsed) / elapsed
    return mean * np.exp(-start * z) if start else mean


def baranov_catch(numbers: Array, f: Array, m: Real) -> Array:
    """Catch in numbers: N F (1 − e^−Z) / Z, with Z = F + M, both instantaneous."""
    return numbers * f * mean_survival(f + m)


def total_rate(rate: Array, selectivity: Array) -> Array:
    """Σ rate × selectivity over fleets, at each age."""
    if _batch(rate, selectivity):
        return (selectivity.T @ rate.T).T
    return np.sum(rate[..., None] * selectivity, axis=-2)


def over_ages(weights: Array, numbers: Array) -> Array:
    """Σ weights × numbers over ages, for weights by fleet and age."""
    if _batch(numbers, weights):
        return (weights @ numbers.T).T
    return np.sum(weights * numbers[..., None, :], axis=-1)


def weighted_sum(numbers: Array, weights: Array) -> Array:
    """Σ numbers × weights over ages."""
    if _batch(numbers, weights[None]):
        return numbers @ weights
    return np.sum(numbers * weights, axis=-1)


def _batch(rows: Array, matrix: Array) -> bool:
    """Whether plain replicates share one matrix.

    A matrix product is then several times quicker than a sum over a short axis. Transposing it
    keeps the replicates next to each other in memory, which speeds up all that follows.
    """
    plain = isinstance(rows, np.ndarray) and isinstance(matrix, np.ndarray)
    return plain and rows.ndim == matrix.ndim == 2


def allowed_share(rate: Array, limit: float) -> Array:
    """The factor that keeps ``rate`` under ``limit``, with two continuous derivatives.

    It is exactly one up to ``LIMIT_ONSET × limit``. Above that, the rate let through follows a
    tanh towards the limit.
    """
    onset = LIMIT_ONSET * limit
    if isinstance(rate, np.ndarray) and rate.size > 1 and rate.max() <= onset:
        return np.ones_like(rate)
    asked = np.maximum(rate, onset)
    return (onset + (limit - onset) * np.tanh((asked - onset) / (limit - onset))) / asked


class Pope:
    """All catches are taken at mid-year: N' = (N e^(−M/2) − C) e^(−M/2)."""

    def highest_rate(self, harvest_limit: float) -> float:
        return harvest_limit

    def expose(self, rate_at_age: Array, m: Array, harvest_limit: float) -> Exposure:
        allowed = allowed_share(rate_at_age, harvest_limit)
        harvest = rate_at_age * allowed
        return Exposure(-np.log1p(-harvest), np.exp(-m) * (1 - harvest), np.exp(-m / 2), allowed)

    def solve(
        self, catch: Array, biomass: Array, selectivity: Array, m: Array, harvest_limit: float
    ) -> Array:
        midyear = np.exp(-m / 2)
        if isinstance(biomass, np.ndarray) and biomass.ndim == 3 and m.ndim == 1:
            return catch / (np.einsum("rfa,a->rf", biomass, midyear) + TINY)
        return catch / (np.sum(biomass * midyear[..., None, :], axis=-1) + TINY)

    def beside(self, m: Array, rate_at_age: Array) -> Array:
        return m

    def alive(self, f: Array, m: Array, start: float, end: float) -> Array:
        if end <= 0.5:
            return mean_survival(m, start, end)
        if start >= 0.5:
            return mean_survival(m, start, end) * np.exp(-f)
        before, after = self.alive(f, m, start, 0.5), self.alive(f, m, 0.5, end)
        return ((0.5 - start) * before + (end - 0.5) * after) / (end - start)


class Baranov:
    """Fishing and natural deaths compete all year: N' = N e^−Z."""

    def highest_rate(self, harvest_limit: float) -> float:
        return -math.log1p(-harvest_limit)

    def expose(self, rate_at_age: Array, m: Array, harvest_limit: float) -> Exposure:
        allowed = allowed_share(rate_at_age, self.highest_rate(harvest_limit))
        f = rate_at_age * allowed
        return Exposure(f, np.exp(-f - m), mean_survival(f + m), allowed)

    def solve(
        self, catch: Array, biomass: Array, selectivity: Array, m: Array, harvest_limit: float
    ) -> Array:
        """Newton's method from below, for a fixed number of steps so that it can be traced."""
        highest = self.highest_rate(harvest_limit)
        identity = np.eye(catch.shape[-1])
        rate = catch / (np.sum(biomass * mean_survival(m)[..., None, :], axis=-1) + TINY)
        # Far from the root a step gains about one unit of F; near it, four steps are enough.
        for _ in range(math.ceil(highest) + 4):
            rate = _restrain(rate, selectivity, 1.5 * highest)
            z = total_rate(rate, selectivity) + m + 1e-12
            available = mean_survival(z)
            exploitable = np.sum(biomass * available[..., None, :], axis=-1) + TINY
            slope = biomass * ((np.exp(-z) - available) / z)[..., None, :]
            crowding = np.sum(slope[..., :, None, :] * selectivity[..., None, :, :], axis=-1)
            jacobian = identity + (rate / exploitable)[..., None] * crowding
            rate = np.maximum(rate + _solve_linear(jacobian, catch / exploitable - rate), 0.0)
        return _restrain(rate, selectivity, 1.5 * highest)

    def beside(self, m: Array, rate_at_age: Array) -> Array:
        return m + rate_at_age

    def alive(self, f: Array, m: Array, start: float, end: float) -> Array:
        return mean_survival(f + m, start, end)


def _restrain(rate: Array, selectivity: Array, limit: float) -> Array:
    """Scale all fleets down together, so that a catch too large to take leaves rates finite."""
    return rate * allowed_share(np.max(total_rate(rate, selectivity), axis=-1), limit)[..., None]


def _solve_linear(matrix: Array, vector: Array) -> Array:
    """Gaussian elimination without pivoting, which ``numpy.linalg`` could not trace."""
    first = vector[..., :1] / matrix[..., 0, :1]
    if vector.shape[-1] == 1:
        return first
    row, column = matrix[..., 0, 1:] / matrix[..., 0, :1], matrix[..., 1:, 0]
    rest = _solve_linear(
        matrix[..., 1:, 1:] - column[..., None] * row[..., None, :],
        vector[..., 1:] - column * first,
    )
    return np.concatenate([first - np.sum(row * rest, axis=-1)[..., None], rest], axis=-1)


POPE: CatchEquation = Pope()
BARANOV: CatchEquation = Baranov()
CATCH_EQUATIONS = {"pope": POPE, "baranov": BARANOV}

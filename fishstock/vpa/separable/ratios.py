"""Fit F = f(year) s(age) to the log ratios of each cohort's catches in consecutive years."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.dynamics.catch import baranov_catch
from fishstock.dynamics.cohorts import mean_time_alive

_TOLERANCE = 1e-11
_SWEEPS, _NEWTON_STEPS = 40, 60


class Separation(NamedTuple):
    """Solutions for several choices of the terminal values, along the first axis."""

    year_f: Array
    selection: Array
    residuals: Array
    """Observed less model, filed under the earlier cell, and zero where there is no ratio."""
    converged: Array


class Ratios:
    """The catch ratios of a block of years and ages.

    The solution is Pope and Shepherd's: the residuals of each year, and of each age, sum to zero.
    """

    def __init__(self, catch: Array, m: Array, reference: int) -> None:
        self._m = m
        self.known = (catch[:-1, :-1] > 0) & (catch[1:, 1:] > 0)
        logs = np.log(np.where(catch > 0, catch, 1.0))
        self.observed = (logs[1:, 1:] - logs[:-1, :-1]) * self.known
        rows, columns = catch.shape
        self._free = np.delete(
            np.arange(rows + columns), [rows - 1, rows + reference, rows + columns - 1]
        )
        self._reference = reference

    def solve(self, terminal_f: Array, terminal_selection: Array) -> Separation:
        """Their sweeps to get near, then Newton's method on the same equations."""
        rows, columns = self._m.shape
        x = np.zeros((len(terminal_f), rows + columns))
        x[:, :rows], x[:, -1] = np.log(terminal_f)[:, None], np.log(terminal_selection)
        damping = 2.0 * np.repeat([columns, rows], [rows, columns])[self._free]
        for _ in range(_SWEEPS):
            x[:, self._free] -= self._sums(self._residuals(x)) / damping
            x = np.clip(x, -30, 4)
        for _ in range(_NEWTON_STEPS):
            sums = self._sums(self._residuals(x))
            moving = np.abs(sums).max(axis=1) > _TOLERANCE
            if not moving.any():
                break
            jacobian = self._jacobian(x[moving]) + 1e-13 * np.eye(len(self._free))
            step = np.linalg.solve(jacobian, sums[moving, :, None])[..., 0]
            step /= np.maximum(2 * np.abs(step).max(axis=1, keepdims=True), 1)
            x[np.ix_(moving, self._free)] += step
            x = np.clip(x, -30, 4)
        residuals = self._residuals(x)
        converged = np.abs(self._sums(residuals)).max(axis=1) <= 100 * _TOLERANCE
        return Separation(np.exp(x[:, :rows]), np.exp(x[:, rows:]), residuals, converged)

    def _f(self, x: Array) -> Array:
        rows = len(self._m)
        return np.exp(x[:, :rows, None] + x[:, None, rows:])

    def _residuals(self, x: Array) -> Array:
        f = self._f(x)
        caught = np.log(baranov_catch(np.ones(1), f, self._m))
        model = caught[:, 1:, 1:] - (caught + f + self._m)[:, :-1, :-1]
        return (self.observed - model) * self.known

    def _sums(self, residuals: Array) -> Array:
        by_age = np.delete(residuals.sum(axis=1), self._reference, axis=1)
        return np.concatenate([residuals.sum(axis=2), by_age], axis=1)

    def _jacobian(self, x: Array) -> Array:
        """The slopes of the sums of the model's ratios, with respect to the free logs."""
        f, (rows, columns) = self._f(x), self._m.shape
        slope = 1 - f * mean_time_alive(f + self._m)
        early, late = -(slope + f)[:, :-1, :-1] * self.known, slope[:, 1:, 1:] * self.known
        whole = np.zeros((len(x), rows + columns, rows + columns))
        years, ages = np.arange(rows - 1), rows + np.arange(columns - 1)
        for shift, part in enumerate((early, late)):
            whole[:, years, years + shift] += part.sum(axis=2)
            whole[:, ages, ages + shift] += part.sum(axis=1)
            whole[:, years[:, None], ages + shift] += part
            whole[:, ages, years[:, None] + shift] += part
        return whole[:, self._free[:, None], self._free]

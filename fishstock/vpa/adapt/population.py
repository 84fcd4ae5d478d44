"""ADAPT's back-calculation, a year at a time so that it can be traced."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fishstock._arrays import Array
from fishstock.dynamics.cohorts import F_FROM_SURVIVORS, numbers_from_catch
from fishstock.vpa.adapt.settings import Settings
from fishstock.vpa.backwards import Population, with_plus_group
from fishstock.vpa.catches import Catches

# The F of a cohort's last cell, in a year in which no other cohort gives one.
LONE_F = 0.5


class Cohorts:
    """Numbers and F at every age, from the survivors of the cohorts in the ``estimated`` columns.

    Every other cohort starts from its last catch, at an F tied to other ages in that year.

    Attributes:
        present: The cells that hold fish, plus group included.
        lone: The cells whose F could be tied to nothing.
    """

    def __init__(
        self, catches: Catches, settings: Settings, estimated: Sequence[int], pattern: Array
    ) -> None:
        self._catches, self._settings = catches, settings
        self._solve = F_FROM_SURVIVORS[settings.catch_equation]
        self._spread = np.eye(catches.shape[1])[list(estimated)]
        fitted = np.isin(catches.cohort, catches.cohort[-1, list(estimated)])
        self.tied = catches.last_caught & ~fitted
        self._idle = catches.idle & ~fitted
        self._carried = ~self.tied & ~self._idle
        # Each tied F is a fixed mix of the F of the cohorts carried back to that year.
        rows, columns = catches.shape
        self._mix = np.zeros((rows, columns + 1, columns))
        for row, column in np.argwhere(self.tied):
            self._mix[row, column] = self._shares(row, column, pattern)
        for row in range(rows):
            self._mix[row, columns] = self._shares(row, columns - 1, pattern, old=True)
        self._lone_f: Array = np.where(self._mix.any(axis=2), 0.0, LONE_F)
        self.lone = self.tied & (self._lone_f[:, :-1] > 0)
        self._trace_idle_cells()

    def _shares(self, row: int, column: int, pattern: Array, *, old: bool = False) -> Array:
        catches, settings = self._catches, self._settings
        sources = np.flatnonzero(self._carried[row] & catches.caught[row])
        younger = sources[sources < column][-settings.oldest_ages :]
        shares = np.zeros(catches.shape[1])
        if row == len(catches.years) - 1 and column == catches.shape[1] - 1 and len(sources):
            # In the last year, the ages next to the oldest may themselves be tied.
            below = np.flatnonzero(catches.caught[row, :column])[-settings.oldest_ages :]
            for age in below:
                own = self._mix[row, age] if self.tied[row, age] else np.eye(len(shares))[age]
                shares += settings.oldest_ratio * own / len(below)
            if len(below):
                return shares
        if (old or catches.cohort[row, column] < len(catches.years)) and len(younger):
            shares[younger] = settings.oldest_ratio / len(younger)
        elif len(sources):
            shares[sources] = pattern[column] / pattern[sources].sum()
        return shares

    def _trace_idle_cells(self) -> None:
        """For each cell after a cohort's last catch: that catch's cell, and the M since."""
        catches = self._catches
        self._source = np.arange(catches.catch.size).reshape(catches.shape)
        self._decay = np.where(self._idle, 0.0, 1.0)
        for row, column in np.argwhere(self._idle[1:, 1:]):
            self._source[row + 1, column + 1] = self._source[row, column]
            self._decay[row + 1, column + 1] = self._decay[row, column] * np.exp(
                -catches.m[row, column]
            )
        self.present = np.c_[self._decay > 0, catches.every_catch[:, catches.shape[1] :] > 0]

    def population(self, survivors: Array) -> Population:
        catches, numbers, fishing, plus_f = self._catches, [], [], []
        left = survivors @ self._spread
        for row in reversed(range(len(catches.years))):
            carried, tied, catch, m = (
                self._carried[row],
                self.tied[row],
                catches.catch[row],
                catches.m[row],
            )
            left = np.where(carried, left, 1.0)
            f = self._solve(left, catch * carried, m)
            mixed = f @ self._mix[row].T + self._lone_f[row]
            f = np.where(tied, mixed[:-1], f)
            started = numbers_from_catch(catch, mixed[:-1], m)
            alive = np.where(tied, started, left * np.exp(f + m))
            numbers.append(alive)
            fishing.append(f)
            plus_f.append(mixed[-1])
            left = np.concatenate([alive[1:], np.ones(1)])
        alive, f = np.stack(numbers[::-1]), np.stack(fishing[::-1])
        if self._idle.any():
            escaped = np.ravel(alive * np.exp(-f))[self._source] * self._decay
            alive = np.where(self._idle, escaped, alive)
        return with_plus_group(
            catches, Population(alive, f), np.stack(plus_f[::-1]), catches.every_m[:, -1]
        )

"""A population whose recruits and mortalities are given, and what can be measured of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fishstock._arrays import Array
from fishstock.dynamics.catch import baranov_catch, mean_survival
from fishstock.dynamics.survival import grow_older


@dataclass(frozen=True)
class Cohorts:
    """Years by ages. Rates are instantaneous, and numbers are those at the start of the year."""

    numbers: Array
    fishing_mortality: Array
    natural_mortality: Array

    @classmethod
    def follow(
        cls, recruits: Array, older: Array, f: Array, m: Array, *, plus_group: bool
    ) -> Cohorts:
        """N' = N e^−Z, from each year's ``recruits`` and the ``older`` fish of the first year."""
        survival = np.exp(-(f + m))
        rows = [np.concatenate([recruits[:1], older])]
        for year in range(1, len(recruits)):
            survivors = grow_older(rows[-1] * survival[year - 1], plus_group=plus_group)
            rows.append(np.concatenate([recruits[year : year + 1], survivors]))
        return cls(np.stack(rows), f, m)

    def catch(self) -> Array:
        """In numbers."""
        return baranov_catch(self.numbers, self.fishing_mortality, self.natural_mortality)

    def alive(self, start: float, end: float) -> Array:
        """The mean numbers between two times, given as fractions of the year."""
        z = self.fishing_mortality + self.natural_mortality
        return self.numbers * mean_survival(z, start, end)

    def earlier_recruits(self) -> Array:
        """What the first year's older fish numbered as recruits, had nobody fished them.

        The oldest cohort comes first: N(a) exp(Σ M), with the first year's M at younger ages.
        """
        return np.flip(self.numbers[0, 1:] * np.exp(np.cumsum(self.natural_mortality[0, :-1])))

"""A seabird colony whose young join the adults only after some years."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from fishstock.data.schema import Schema
from fishstock.errors import InputError

_SETTLING_YEARS = 1000
_MEASURED_YEARS = 1000


class Cycle(NamedTuple):
    """The mean years between peaks, and half the range of the adults as a share of capacity."""

    period: float
    amplitude: float


class Colony(Schema):
    """V(y + 1) = V(y) exp(−M) + r V(y − T + 1) max(0, 1 − V(y − T + 1) / K).

    Attributes:
        growth_rate: r, the most new adults that an adult can produce in a year.
        age_at_maturity: T, in years.
        mortality: M of the adults, instantaneous and per year.
        capacity: K, the number of adults at which no young survive.
    """

    growth_rate: float = Field(gt=0)
    age_at_maturity: int = Field(ge=1, le=30)
    mortality: float = Field(gt=0)
    capacity: float = Field(default=1.0, gt=0)

    @property
    def equilibrium(self) -> float:
        """The adults at which births balance deaths: K (1 − (1 − exp(−M)) / r), or none."""
        return self.capacity * max(1 + math.expm1(-self.mortality) / self.growth_rate, 0.0)

    @property
    def stable(self) -> bool:
        """Whether a small disturbance dies away.

        It does if every root of λ^T − exp(−M) λ^(T−1) − r (1 − 2 V*/K) is inside the unit circle.
        """
        polynomial = np.zeros(self.age_at_maturity + 1)
        polynomial[:2] = 1, -math.exp(-self.mortality)
        polynomial[-1] -= self.growth_rate * (1 - 2 * self.equilibrium / self.capacity)
        return bool(np.abs(np.roots(polynomial)).max() <= 1)

    def simulate(self, *, years: int = 300, disturbance: float = -0.2) -> pd.DataFrame:
        """By year from 0: the ``adults``, and the ``young`` of that year that will mature.

        The colony is at equilibrium until year 0, when ``disturbance`` × K is added to it.
        """
        start, delay = self.equilibrium + disturbance * self.capacity, self.age_at_maturity
        if years < 1:
            raise InputError(f"must be at least 1, not {years}", ("years",))
        if not 0 <= start < math.inf:
            cause = f"would leave {start:g} adults, as the equilibrium is {self.equilibrium:g}"
            raise InputError(cause, ("disturbance",))
        adults = [self.equilibrium] * (delay - 1) + [start]
        for _ in range(years - 1):
            adults.append(adults[-1] * math.exp(-self.mortality) + self._young(adults[-delay]))
        adults = adults[delay - 1 :]
        columns = {"adults": adults, "young": [self._young(number) for number in adults]}
        return pd.DataFrame(columns).rename_axis("year")

    def cycle(self) -> Cycle | None:
        """The lasting cycle after a loss of a fifth of the adults, or None if they settle."""
        loss = -0.2 * self.equilibrium / self.capacity
        run = self.simulate(years=_SETTLING_YEARS + _MEASURED_YEARS, disturbance=loss)
        adults = run["adults"].to_numpy()[_SETTLING_YEARS:] / self.capacity
        early, late = map(np.ptp, np.split(adults, 2))
        above = adults > adults.mean()
        rises = np.flatnonzero(above[1:] & ~above[:-1])
        if len(rises) < 2 or late < 1e-6 or (self.stable and late < 0.99 * early):
            return None
        return Cycle(float(np.diff(rises).mean()), float(np.ptp(adults) / 2))

    def _young(self, adults: float) -> float:
        return self.growth_rate * adults * max(1 - adults / self.capacity, 0.0)

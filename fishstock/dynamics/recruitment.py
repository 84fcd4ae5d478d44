"""Stock-recruit curves.

Steepness h is the share of unfished recruitment R₀ that a fifth of the unfished spawning
biomass K produces.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fishstock._arrays import Real


class StockRecruit(Protocol):
    """What the dynamics need of a stock-recruit curve."""

    def recruits(self, spawning_biomass: Real) -> Real:
        """Expected recruits."""

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        """The spawning biomass that just replaces itself; negative if none can."""


@dataclass(frozen=True)
class BevertonHolt:
    """R = α S / (β + S)."""

    alpha: Real
    beta: Real

    @classmethod
    def from_steepness(cls, steepness: Real, k: Real, r0: Real) -> BevertonHolt:
        """α = 4 h R₀ / (5h − 1) and β = K (1 − h) / (5h − 1)."""
        return cls(
            4 * steepness * r0 / (5 * steepness - 1), k * (1 - steepness) / (5 * steepness - 1)
        )

    def recruits(self, spawning_biomass: Real) -> Real:
        return self.alpha * spawning_biomass / (self.beta + spawning_biomass)

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        return self.alpha * spawners_per_recruit - self.beta


@dataclass(frozen=True)
class Ricker:
    """R = α S exp(−β S)."""

    alpha: Real
    beta: Real

    @classmethod
    def from_steepness(cls, steepness: Real, k: Real, r0: Real) -> Ricker:
        """β = 1.25 ln(5h) / K and α = (R₀ / K) exp(β K). Steepness may exceed one."""
        compensation = 1.25 * np.log(5 * steepness)
        return cls(r0 / k * np.exp(compensation), compensation / k)

    def recruits(self, spawning_biomass: Real) -> Real:
        return self.alpha * spawning_biomass * np.exp(-self.beta * spawning_biomass)

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        return np.log(self.alpha * spawners_per_recruit) / self.beta


def recruitment_multiplier(residual: Real, sigma_r: Real, *, bias_correction: bool) -> Real:
    """exp(ζ − σ_R² / 2), whose mean is one; without the correction exp(ζ), whose median is."""
    return np.exp(residual - sigma_r**2 / 2 if bias_correction else residual)

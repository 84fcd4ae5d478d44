"""Stock-recruit curves, and how recruits vary about them.

Steepness h is the share of unfished recruitment R₀ that a fifth of the unfished spawning
biomass K produces.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fishstock._arrays import Array, Real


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


@dataclass(frozen=True)
class DerisoSchnute:
    """R = α S (1 − γ β S)^(1/γ): Beverton-Holt at γ = −1, and Ricker in the limit γ → 0."""

    alpha: Real
    beta: Real
    gamma: Real

    @classmethod
    def from_steepness(cls, steepness: Real, k: Real, r0: Real, gamma: Real) -> DerisoSchnute:
        """γ β K = (t − 1) / (t − 0.2), with t = (5h)^γ. Needs t > 0.2."""
        excess = np.expm1(gamma * np.log(5 * steepness))
        crowding = excess / (excess + 0.8)
        return cls(r0 / k * np.exp(-np.log1p(-crowding) / gamma), crowding / (gamma * k), gamma)

    def recruits(self, spawning_biomass: Real) -> Real:
        crowding = np.minimum(self.gamma * self.beta * spawning_biomass, 1 - 1e-16)
        return self.alpha * spawning_biomass * np.exp(np.log1p(-crowding) / self.gamma)

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        surplus = np.log(self.alpha * spawners_per_recruit)
        return -np.expm1(-self.gamma * surplus) / (self.gamma * self.beta)


@dataclass(frozen=True)
class Shepherd:
    """R = α S / (1 + (S / β)^γ): Beverton-Holt at γ = 1, and domed above it."""

    alpha: Real
    beta: Real
    gamma: Real

    @classmethod
    def from_steepness(cls, steepness: Real, k: Real, r0: Real, gamma: Real) -> Shepherd:
        """(K / β)^γ = (5h − 1) / (1 − 5h 0.2^γ). Needs h < 0.2^(1 − γ)."""
        crowding = (5 * steepness - 1) / (1 - 5 * steepness * 0.2**gamma)
        return cls(r0 / k * (1 + crowding), k * np.exp(-np.log(crowding) / gamma), gamma)

    def recruits(self, spawning_biomass: Real) -> Real:
        return self.alpha * spawning_biomass / (1 + (spawning_biomass / self.beta) ** self.gamma)

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        surplus = self.alpha * spawners_per_recruit - 1
        return self.beta * np.sign(surplus) * np.abs(surplus) ** (1 / self.gamma)


@dataclass(frozen=True)
class HockeyStick:
    """R = α min(S, β)."""

    alpha: Real
    beta: Real

    @classmethod
    def from_steepness(cls, steepness: Real, k: Real, r0: Real) -> HockeyStick:
        """β = K / (5h) and α = R₀ / β. Every break point below 0.2 K has a steepness of one."""
        return cls(5 * steepness * r0 / k, k / (5 * steepness))

    def recruits(self, spawning_biomass: Real) -> Real:
        return self.alpha * np.minimum(spawning_biomass, self.beta)

    def equilibrium_biomass(self, spawners_per_recruit: Real) -> Real:
        replacement = self.alpha * spawners_per_recruit
        return self.beta * np.where(replacement >= 1, replacement, replacement - 1)


def unfished_state(curve: StockRecruit, spawners_per_recruit: Real) -> tuple[Real, Real, Real]:
    """Steepness, K and R₀ of any curve; NaN where the unfished stock has no stable size."""
    k = curve.equilibrium_biomass(spawners_per_recruit)
    k = np.where(k > 0, k, np.nan)
    r0 = k / spawners_per_recruit
    steepness = curve.recruits(0.2 * k) / r0
    stable = np.where(steepness > 0.2, 1.0, np.nan)
    return steepness * stable, k * stable, r0 * stable


def recruitment_multiplier(residual: Real, sigma_r: Real, *, bias_correction: bool) -> Real:
    """exp(ζ − σ_R² / 2), whose mean is one; without the correction exp(ζ), whose median is."""
    return np.exp(residual - sigma_r**2 / 2 if bias_correction else residual)


def autoregression(shocks: Array, rho: float, carried: float = 0.0, before: float = 0.0) -> Array:
    """x' = ρ x + √(1 − ρ²) ε down the rows, whose marginal SD is that of the shocks ε.

    The first row keeps the share ``carried`` of an earlier value, ``before``.
    """
    series = np.empty(shocks.shape)
    series[0] = carried * before + np.sqrt(1 - carried**2) * shocks[0]
    for row in range(1, len(shocks)):
        series[row] = rho * series[row - 1] + np.sqrt(1 - rho**2) * shocks[row]
    return series


def lag_correlation(years: Array, residuals: Array) -> float:
    """The correlation of residuals a year apart, skipping any gaps; zero if there are none."""
    centred = residuals - np.sum(residuals) / max(len(residuals), 1)
    products = (centred[:-1] * centred[1:])[np.diff(years) == 1]
    return float(products.sum() / max(centred @ centred, 1e-12))

"""Surplus production: a stock as one pool of biomass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import TINY, allowed_share

# Far above K the discrete step would overshoot zero. No year leaves less than this share.
_LEAST_CARRIED = 0.01


@dataclass(frozen=True)
class SurplusProduction:
    """Pella and Tomlinson's curve, g(B) = r B (1 − (B / K)^(n − 1)) / (n − 1).

    A ``shape`` n of 2 is Schaefer's curve, and the limit at 1 is Fox's, r B ln(K / B).
    """

    r: Real
    k: Real
    shape: Real = 2.0

    @property
    def biomass_at_msy(self) -> Real:
        """K n^(−1 / (n − 1))."""
        return self.k * np.exp(-np.log1p(self._power) / self._power)

    @property
    def harvest_at_msy(self) -> Real:
        """Catch / biomass at MSY, r / n."""
        return self.r / self.shape

    @property
    def msy(self) -> Real:
        return self.harvest_at_msy * self.biomass_at_msy

    @property
    def _power(self) -> Real:
        # The offset takes Fox's limit, which expm1 and log1p reach without loss of precision.
        return self.shape - 1 + TINY

    def surplus(self, biomass: Real) -> Real:
        """A year's growth and recruitment, less natural deaths."""
        return -self.r * biomass * np.expm1(self._power * np.log(biomass / self.k)) / self._power

    def trajectory(self, first: Real, catches: Array, harvest_limit: float) -> tuple[Array, Array]:
        """B' = B + g(B) − C through ``catches``, whose last axis is the year.

        Returns biomass at the start of each year and of the one after, and the catches taken.
        No catch takes more than ``harvest_limit`` of B + g(B).
        """
        biomass = [first + 0 * catches[..., 0] + 0 * self.r]
        taken = []
        for year in range(catches.shape[-1]):
            now, asked = biomass[-1], catches[..., year]
            grown = np.maximum(now + self.surplus(now), _LEAST_CARRIED * now) + TINY
            taken.append(asked * allowed_share(asked / grown, harvest_limit))
            biomass.append(grown - taken[-1])
        return np.stack(biomass, axis=-1), np.stack(taken, axis=-1)


def marginal_yield_point(k: Real, biomass_at_msy: Real, msy: Real) -> tuple[Real, Real]:
    """Biomass and catch / biomass where marginal yield is a tenth of the unfished stock's.

    The yield curve is taken as G(B) = r B (1 − B / K)^τ through the given MSY, so that
    τ = K / B_MSY − 1, B₀.₁ = B_MSY (1 + τ / 10) and G(B₀.₁) / B₀.₁ = 0.9^τ MSY / B_MSY.
    """
    skew = k / biomass_at_msy - 1
    return biomass_at_msy * (1 + skew / 10), 0.9**skew * msy / biomass_at_msy

"""The risk that a constant catch takes the stock below a threshold."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock.advice.refpoints.equilibria import Equilibria
from fishstock.advice.refpoints.settings import Risk
from fishstock.dynamics.population import project
from fishstock.dynamics.recruitment import autoregression, recruitment_multiplier
from fishstock.dynamics.search import bisect, first_fall

_CHUNK = 2000


class RiskCurve(NamedTuple):
    """``table`` has the ``risk`` of each ``catch``, its Monte Carlo ``se``, and the share of
    runs with a ``shortfall``. ``largest`` is NaN if even no catch is too risky."""

    table: pd.DataFrame
    largest: float
    sigma_r: float
    autocorrelation: float


class Futures:
    """One set of random recruitments, shared by every catch so that risk rises smoothly."""

    def __init__(
        self, found: Equilibria, risk: Risk, sigma_r: float, autocorrelation: float, seed: int
    ) -> None:
        self.risk, self.schedule = risk, found.conditions.schedule
        self.sigma_r, self.autocorrelation = float(sigma_r), float(autocorrelation)
        dynamics = found.conditions.dynamics
        limit = min(risk.harvest_limit, dynamics.harvest_limit)
        self.dynamics = replace(dynamics, harvest_limit=limit)
        self.k = float(found.whole(0 * found.highest).spawning_biomass[0, 0])

        first = risk.start * self.k
        effort = first_fall(lambda e: found.whole(e).spawning_biomass - first, found.grid)
        effort = np.where(np.isnan(effort), found.highest * (risk.start < 1), effort)
        each = found.each(effort)
        self.numbers = (each.numbers * first / each.spawning_biomass[..., None])[0, 0]
        rate = np.maximum(effort[0], 1e-9) * found.conditions.mix
        by_fleet = dynamics.fish_at(rate, self.numbers, self.schedule).catch
        self.shares = by_fleet / by_fleet.sum()

        shocks = np.random.default_rng(seed).normal(0, sigma_r, (risk.years, risk.runs))
        residuals = autoregression(shocks, autocorrelation)
        self.luck = np.asarray(recruitment_multiplier(residuals, sigma_r, bias_correction=True))

    def outcome(self, catch: float) -> tuple[float, float]:
        """The shares of runs that fall below the threshold, and that fail to yield the catch."""
        fallen = short = 0
        for at in range(0, self.risk.runs, _CHUNK):
            luck = self.luck[:, at : at + _CHUNK]
            years, runs = luck.shape
            history = project(
                self.dynamics,
                np.tile(self.numbers, (runs, 1)),
                [self.schedule] * years,
                np.broadcast_to(catch * self.shares, (years, runs, len(self.shares))),
                luck=list(luck),
            )
            lowest = np.min(history.spawning_biomass[1:], axis=0)
            taken = np.min([season.catch.sum(axis=-1) for season in history.seasons], axis=0)
            fallen += int(np.sum(lowest < self.risk.threshold * self.k))
            short += int(np.sum(taken < 0.99 * catch))
        return fallen / self.risk.runs, short / self.risk.runs


def risk_curve(futures: Futures, msy: float) -> RiskCurve:
    """Risks in steps of a fifth of ``msy``, then ever closer around the stated level."""
    level, found = futures.risk.level, {}

    def too_risky(catch: float) -> bool:
        found[catch] = futures.outcome(catch)
        return found[catch][0] > level

    catches = list(msy * np.linspace(0, 1.2, 7))
    risky = [too_risky(catch) for catch in catches]
    # A stock that spawns before it is selected survives any catch that the limit lets through.
    while not any(risky) and found[catches[-1]][1] <= level:
        catches.append(1.5 * catches[-1])
        risky.append(too_risky(catches[-1]))
    largest = np.nan
    if any(risky) and not risky[0]:
        low, high = catches[risky.index(True) - 1], catches[risky.index(True)]
        largest, _ = bisect(lambda c: not too_risky(c), low, high, within=(high - low) / 50)
    for catch in futures.risk.catches:
        too_risky(catch)
    table = pd.DataFrame(
        [(c, *found[c]) for c in sorted(found)], columns=["catch", "risk", "shortfall"]
    )
    table.insert(2, "se", np.sqrt(table["risk"] * (1 - table["risk"]) / futures.risk.runs))
    return RiskCurve(table, float(largest), futures.sigma_r, futures.autocorrelation)

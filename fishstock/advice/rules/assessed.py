"""Rules that rest on an assessment of the stock."""

from __future__ import annotations

from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from fishstock import production
from fishstock._arrays import Array, Real
from fishstock.advice.rules.empirical import ramp
from fishstock.advice.rules.known import Assessment, Known
from fishstock.advice.rules.rule import Rule


class _TargetF(Rule):
    """A rule with a target for the fleet's own F, as the stock summarises F.

    Attributes:
        f: The target.
        msy_multiplier: Without ``f``, the target is this × F_MSY; without either, the recent F.
    """

    f: NonNegativeFloat | None = None
    msy_multiplier: NonNegativeFloat | None = None

    def _target(self, known: Known, assessment: Assessment) -> float:
        if self.f is not None:
            target = self.f
        elif self.msy_multiplier is not None:
            target = self.msy_multiplier * assessment.f_msy
        else:
            target = assessment.recent_f
        known.show(f"Forecast spawning biomass in {known.year}", assessment.ssb)
        known.show("Target F", target)
        return target


class ConstantF(_TargetF):
    """The catch that gives a target F in the assessed stock."""

    kind: Literal["constant-f"] = "constant-f"

    def __call__(self, known: Known) -> Real:
        assessment = known.assess()
        return assessment.catch_at(self._target(known, assessment))


class HockeyStick(_TargetF):
    """The target F above a ``trigger``, falling in a straight line to zero at a ``cutoff``.

    Both are assessed spawning biomass as a share of K.
    """

    ORDERED = (("cutoff", "trigger"),)

    kind: Literal["hockey-stick"] = "hockey-stick"
    trigger: NonNegativeFloat = 0.4
    cutoff: NonNegativeFloat = 0.0

    def __call__(self, known: Known) -> Real:
        assessment = known.assess()
        depletion = assessment.ssb / assessment.k
        f = self._target(known, assessment) * ramp(depletion, self.cutoff, self.trigger)
        known.show("Spawning biomass / K", depletion)
        known.show(f"F: the target above {self.trigger:g}, and zero below {self.cutoff:g}", f)
        return assessment.catch_at(f)


class ProductionRule(Rule):
    """Refits a production model to all catches and the known indices, every year of every run.

    The limit is ``multiplier`` × the harvest rate at MSY × biomass, less the other fleets' last
    catches. A fit that does not converge leaves the limit as it was.

    Attributes:
        indices: By default every simulated index.
        model: The settings of the production model.
        trigger: The share of K below which the harvest rate falls in a straight line to zero.
        max_decrease: The largest fall from one year to the next, as a share.
        max_increase: The largest rise. By default there is no bound.
    """

    kind: Literal["production"] = "production"
    indices: tuple[str, ...] = ()
    model: production.Settings = production.Settings()
    multiplier: NonNegativeFloat = 1.0
    trigger: NonNegativeFloat = 0.0
    max_decrease: float = Field(default=1.0, ge=0, le=1)
    max_increase: PositiveFloat | None = None

    def __call__(self, known: Known) -> Real:
        years = known.year - known.first_year
        catches = sum(known.catch(years, fleet) for fleet in known.fleets) + np.zeros(years)
        if np.isnan(catches).any():
            return np.nan
        names = self.indices or known.indices
        fit = production.fit_batch(
            catches,
            np.stack([self._aligned(known, name) for name in names], axis=1),
            self.model,
            sd=[known.sd(name) for name in names],
            start=known.memory.get("production"),
        )
        known.memory["production"] = fit.parameters
        known.fall_back(~fit.converged)
        biomass = fit.biomass[:, -1]
        rate = self.multiplier * fit.curve.harvest_at_msy
        rate = rate * ramp(biomass / fit.curve.k, 0.0, self.trigger)
        others = catches[:, -1] - known.catch()[:, 0]
        highest = np.inf if self.max_increase is None else (1 + self.max_increase) * known.limit
        wanted = rate * biomass - others
        for label, value in {
            "Fitted K": fit.curve.k,
            "Fitted MSY": fit.curve.msy,
            f"Fitted biomass in {known.year}": biomass,
            "Times the harvest rate": rate,
            "Less the other fleets' last catches": others,
            "Before any bound on the change": wanted,
            f"Limit of {known.year - 1}": known.limit,
        }.items():
            known.show(label, value)
        bounded = np.clip(wanted, (1 - self.max_decrease) * known.limit, highest)
        return np.where(fit.converged, bounded, known.limit)

    @staticmethod
    def _aligned(known: Known, name: str) -> Array:
        """An index by the year that it measures. A zero has no logarithm, so is left out."""
        lag = known.lag(name)
        values = known.index_between(name, known.first_year - lag, known.year - 1 - lag)
        return np.where(values > 0, values, np.nan)

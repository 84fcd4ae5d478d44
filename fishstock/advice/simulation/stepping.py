"""A batch of runs of the stock, stepped a year at a time by the dynamics that fitted it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.advice.simulation.operating import OperatingModel, Truth
from fishstock.dynamics.population import Season


@dataclass(frozen=True, eq=False)
class State:
    """The stock at the start of a year.

    Attributes:
        numbers: By run and age.
        earlier_ssb: Of the years before, the latest last.
        luck: Multiplied this year's recruits. None if they were estimated.
    """

    truth: Truth
    numbers: Array
    earlier_ssb: tuple[Array, ...]
    luck: Real | None

    @classmethod
    def first(cls, model: OperatingModel, truth: Truth, runs: int) -> State:
        """The stock as the fit left it."""
        # With the runs next to each other in memory, sums over the few ages are far quicker.
        numbers = np.array(np.broadcast_to(truth.numbers, (runs, len(model.stock.ages))), order="F")
        earlier = tuple(ssb + np.zeros(runs) for ssb in truth.earlier_ssb.T)
        return cls(truth, numbers, earlier, None if model.luck.first_year > model.years[0] else 1.0)

    def fish(self, catch: Array | None = None, rate: Array | None = None) -> tuple[Season, Array]:
        """The season and the year's spawning biomass, with each fleet at a catch or at a rate."""
        dynamics, schedule = self.truth.dynamics, self.truth.schedule
        if catch is None:
            assert rate is not None
            fish = partial(dynamics.fish_at, rate, schedule=schedule)
        else:
            fish = partial(dynamics.take, catch, schedule=schedule, given_rate=rate)
        if schedule.f_before_spawning is None:
            return fish(self.numbers), schedule.spawning_biomass(self.numbers)
        return dynamics.spawn(fish, self.numbers, schedule, self.luck)

    def after(self, season: Season, ssb: Array, luck: Real = 1.0) -> State:
        """The start of the next year."""
        dynamics = self.truth.dynamics
        earlier = (*self.earlier_ssb, ssb)[-dynamics.recruit_age - 1 :]
        numbers, _ = dynamics.renew(season.survivors, self.truth.schedule, earlier, luck)
        return State(self.truth, numbers, earlier, luck)

    def perceived(self, error: Array) -> State:
        """As an assessment has it: wrong by a factor, and with no news of this year's recruits."""
        numbers = self.numbers * error[:, None]
        if self.luck is not None:
            numbers[:, 0] /= self.luck
        earlier = tuple(ssb * error for ssb in self.earlier_ssb)
        luck = None if self.luck is None else 1.0
        return replace(self, numbers=numbers, earlier_ssb=earlier, luck=luck)


class Forecast:
    """A perceived stock at the start of the year whose limit one fleet is setting."""

    def __init__(self, model: OperatingModel, state: State, fleet: str, catches: Array) -> None:
        """``catches`` are every fleet's in the year before."""
        self._model, self._state = model, state
        self._own = np.array([name == fleet for name in model.fleets], float)
        self._catches = catches

    @property
    def ssb(self) -> Array:
        """Where fishing precedes spawning, if the fleets repeat their catches."""
        schedule = self._state.truth.schedule
        if schedule.f_before_spawning is None:
            return schedule.spawning_biomass(self._state.numbers)
        return self._state.fish(self._catches)[1]

    @property
    def k(self) -> float:
        return float(self._model.estimate.k)

    @property
    def recent_f(self) -> float:
        estimate = self._model.estimate
        return float(self._model.f_of(estimate, estimate.rate * self._own))

    @property
    def f_msy(self) -> float:
        return float(self._model.f_of(self._model.estimate, self._model.msy_rate(self._own)))

    def catch_at(self, f: Real) -> Array:
        effort = self._model.effort_for(self._state.truth, f, self._own)
        others = self._catches * (1 - self._own)
        season, _ = self._state.fish(
            others if others.any() else None, effort[..., None] * self._own
        )
        return season.catch @ self._own

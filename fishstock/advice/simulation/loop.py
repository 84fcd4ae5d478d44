"""The closed loop: set the limits, fish, observe, and grow a year older."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from fishstock._arrays import Array
from fishstock.advice.simulation.gauges import Gauge
from fishstock.advice.simulation.noise import BLOCK, Noise
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.advice.simulation.records import Records
from fishstock.advice.simulation.settings import FleetPlan
from fishstock.advice.simulation.stepping import Forecast, State
from fishstock.dynamics.catch import over_ages, weighted_sum
from fishstock.dynamics.population import Season
from fishstock.dynamics.recruitment import autoregression, recruitment_multiplier

# By name, arrays by year and run: "ssb", "depletion" and "recruits" (each a year longer), "f",
# "catch", "shortfall", "index.NAME", and "catch.", "limit.", "closed." and "fallback." + FLEET.
Paths: TypeAlias = dict[str, Array]

# Less than this share of a catch left untaken is the solver's rounding.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Case:
    """One operating model under one way of fishing.

    Attributes:
        plans: By fleet, each with a single level.
        sds: The indices' SDs as a rule believes them. By default they are this model's.
    """

    model: OperatingModel
    plans: Mapping[str, FleetPlan]
    sds: Mapping[str, float] = field(default_factory=dict)


def simulate(case: Case, noise: Noise) -> Paths:
    """Run one block of runs to the end."""
    return _Loop(case, noise).run()


class _Loop:
    def __init__(self, case: Case, noise: Noise) -> None:
        self.model, self.noise, self.runs = case.model, noise, noise.runs
        self.years = self.model.years
        self.plans = {fleet: case.plans[fleet] for fleet in self.model.fleets}
        self.controls = {fleet: plan.by for fleet, plan in self.plans.items()}
        self.truth = self.model.truth(noise.block * BLOCK, self.runs)
        self.records = Records(self.model, self.runs, case.sds)
        self.paths: Paths = {}
        self.rates = [
            self._rate(position, plan) for position, plan in enumerate(self.plans.values())
        ]
        self.bycatch = {fleet: self._bycatch(fleet) for fleet in self.plans}
        self.errors = {name: self._errors(name, each) for name, each in self.model.gauges.items()}
        # Reading an Index is slow enough to matter if it is done every year.
        self.surveys = [
            (name, gauge.index.measures, gauge.index.timing, gauge.lag)
            for name, gauge in self.model.gauges.items()
        ]
        self.state, self.luck = self._start()
        self.before: State | None = None

    def run(self) -> Paths:
        for step, year in enumerate(self.years):
            self._observe(step, None)
            catch, rate = self._orders(step, year)
            season, ssb = self.state.fish(catch if rate is None or catch.any() else None, rate)
            self._record(step, catch, season, ssb)
            self._observe(step, season)
            self.before = self.state
            self.state = self.state.after(season, ssb, self.luck[step + 1])
        # Where fishing precedes spawning, the last spawning follows a year like the one before.
        f = season.exposure.fishing_mortality
        self._path("ssb", 1)[-1] = self.truth.schedule.spawning_biomass(self.state.numbers, f)
        self._path("recruits", 1)[-1] = self.state.numbers[:, 0]
        return self.paths | {"depletion": self.paths["ssb"] / self.truth.k}

    def _path(self, name: str, extra: int = 0, fill: float = 0.0) -> Array:
        if name not in self.paths:
            self.paths[name] = np.full((len(self.years) + extra, self.runs), fill)
        return self.paths[name]

    def _start(self) -> tuple[State, Array]:
        """The first state, with its youngest ages drawn, and each year's multiplier of recruits."""
        luck, state = self.model.luck, State.first(self.model, self.truth, self.runs)
        # How many year classes in the first state are random: the recruits are the last of them.
        young = self.years[0] + 1 - luck.first_year
        shocks = self.noise.normal("recruitment", len(self.years) + 1)[int(young == 0) :]
        if young > 1:
            shocks = np.vstack([self.noise.normal("earlier recruitment", young - 1)[::-1], shocks])
        residuals = autoregression(
            luck.sigma_r * shocks, luck.autocorrelation, luck.carried, luck.last_residual
        )
        factors = luck.multiplier * recruitment_multiplier(
            residuals, luck.sigma_r, bias_correction=luck.bias_correction
        )
        assert isinstance(factors, np.ndarray)
        if young == 0:
            return state, np.vstack([np.ones(self.runs), factors])
        state.numbers[:, :young] *= factors[:young][::-1].T
        return replace(state, luck=factors[young - 1]), factors[young - 1 :]

    def _rate(self, position: int, plan: FleetPlan) -> Array | None:
        """The fleet's constant rate, unless it fishes for a catch."""
        if plan.by in ("catch", "rule") or plan.resample:
            return None
        (level,) = plan.levels or (1.0,)
        if plan.by == "f":
            own = np.eye(len(self.plans))[position]
            return self.model.effort_for(self.truth, level, own, limited=False)
        if plan.by == "msy_multiplier":
            return level * self.model.msy_rate(self.model.mix)[position]
        return np.array(level) if plan.by == "rate" else level * self.truth.rate[..., position]

    def _bycatch(self, fleet: str) -> Array | None:
        """What the fleet would take each year with no limit."""
        plan = self.plans[fleet]
        if plan.resample is None:
            return None
        first, last = (self.model.stock.years.index(year) for year in plan.resample)
        earlier = self.model.catches[first : last + 1, self.model.fleets.index(fleet)]
        return plan.scale * self.noise.choice(f"bycatch {fleet}", len(self.years), earlier)

    def _orders(self, step: int, year: int) -> tuple[Array, Array | None]:
        """Each fleet's intended catch, and the rates of those that have none."""
        catch, rate = np.zeros((2, len(self.plans), self.runs))
        for position, (fleet, plan) in enumerate(self.plans.items()):
            limit, bycatch = self._limit(fleet, plan, step, year), self.bycatch[fleet]
            if limit is not None:
                self._path(f"limit.{fleet}", fill=np.nan)[step] = limit
            if year in plan.taken:
                catch[position] = plan.taken[year]
            elif bycatch is not None:
                ceiling = np.inf if limit is None else limit
                catch[position] = np.minimum(bycatch[step], ceiling)
                self._path(f"closed.{fleet}")[step] = bycatch[step] >= ceiling
            elif limit is None:
                rate[position] = self.rates[position]
            elif plan.implementation_sd:
                shocks = self.noise.normal(f"implementation {fleet}", len(self.years))[step]
                sd = plan.implementation_sd
                catch[position] = limit * np.exp(sd * shocks - sd**2 / 2)
            else:
                catch[position] = limit
        return catch.T, rate.T if rate.any() or not catch.any() else None

    def _limit(self, fleet: str, plan: FleetPlan, step: int, year: int) -> Array | float | None:
        if year in plan.decided:
            return plan.decided[year]
        if self.controls[fleet] == "catch" and plan.catch:
            return plan.catch[0]
        if self.controls[fleet] != "rule" or year in plan.taken:
            return None
        assert plan.rule is not None
        if step:
            previous = self._path(f"limit.{fleet}", fill=np.nan)[step - 1]
        else:
            previous = np.full(self.runs, plan.decided.get(year - 1, np.nan))
        if np.isnan(previous[0]):
            previous = self.records.catch(fleet, year - 1)
        assess = partial(self._assess, fleet, step)
        limit, fell_back = self.records.decide(plan.rule, fleet, year, previous, assess)
        self._path(f"fallback.{fleet}")[step] = 0.0 if fell_back is None else fell_back
        return limit

    def _assess(self, fleet: str, step: int) -> Forecast:
        settings, year = self.model.future.assessment, self.years[step]
        shocks = self.noise.normal("assessment", len(self.years))[: step + 1]
        error = np.exp(autoregression(settings.sd * shocks, settings.autocorrelation)[step])
        catches = np.array([self.records.catch(name, year - 1) for name in self.plans]).T
        if self.before is None:
            state = State.first(self.model, self.truth, self.runs).perceived(error)
        else:
            state = self.before.perceived(error)
            state = state.after(*state.fish(catches))
        return Forecast(self.model, state, fleet, catches)

    def _record(self, step: int, asked: Array, season: Season, ssb: Array) -> None:
        self._path("ssb", 1)[step] = ssb
        self._path("recruits", 1)[step] = season.numbers[:, 0]
        self._path("f")[step] = self.model.stock.summary_f(season.exposure.fishing_mortality)
        self._path("catch")[step] = season.catch.sum(axis=1)
        for position, fleet in enumerate(self.plans):
            self._path(f"catch.{fleet}")[step] = season.catch[:, position]
            self.records.catches[fleet].values[self.years[step]] = season.catch[:, position]
        # A fleet at a rate asks for what that rate would take with no harvest limit.
        if any(rate is not None for rate in self.rates) and season.exposure.allowed.min() < 1:
            exploitable = over_ages(self.truth.schedule.selected_weight, season.available)
            asked = np.where(asked > 0, asked, season.rate * exploitable)
        short = asked - season.catch
        self._path("shortfall")[step] = (short * (short > _ROUNDING * asked)).sum(axis=1)

    def _errors(self, name: str, gauge: Gauge) -> Array:
        """The factor on the index in each year measured; NaN where there is no survey."""
        settings, years, first = gauge.settings, len(self.years), self.years[0] - gauge.lag
        errors = np.ones((years, self.runs))
        if self.model.future.observation_error:
            sds = gauge.sds
            sd = sds[0] if len(sds) == 1 else self.noise.choice(f"cv {name}", years, sds)
            errors = np.exp(sd * self.noise.normal(f"index {name}", years))
        if settings.missing_probability:
            missed = self.noise.uniform(f"missing {name}", years) < settings.missing_probability
            errors[missed] = np.nan
        for step, year in enumerate(range(first, first + years)):
            lost = settings.lost_from is not None and year >= settings.lost_from
            # Where the real series has a gap, there was no survey.
            if lost or year in settings.missing or year < self.years[0]:
                errors[step] = np.nan
        return errors

    def _observe(self, step: int, season: Season | None) -> None:
        """Survey the recruits before the ``season``, and all else once it is over."""
        for name, measures, timing, lag in self.surveys:
            if (measures == "recruitment") != (season is None):
                continue
            weights = self.truth.weights[name]
            if season is None:
                expected = self.state.numbers[:, 0] * weights[..., 0]
            elif measures == "spawning_biomass":
                expected = self.paths["ssb"][step] * weights[..., 0]
            elif timing is None:
                expected = weighted_sum(season.available, weights)
            else:
                alive = self.truth.dynamics.catch_equation.alive(
                    season.exposure.fishing_mortality,
                    self.truth.schedule.natural_mortality,
                    *timing,
                )
                expected = weighted_sum(season.numbers * alive, weights)
            # A real value that is already in hand stands.
            self._path(f"index.{name}")[step] = self.records.indices[name].values.setdefault(
                self.years[step] - lag, expected * self.errors[name][step]
            )

"""An operating model: a fit, with the settings of its future, as plain arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array, Real
from fishstock.advice.conditions import k_notes
from fishstock.advice.simulation.gauges import Gauge, gauge
from fishstock.advice.simulation.luck import Luck, luck_of
from fishstock.advice.simulation.past import Past, past_of, recruits_of
from fishstock.advice.simulation.settings import FleetPlan, Future, Observation
from fishstock.advice.simulation.uncertainty import draw_pasts, with_default_draws
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import TINY, total_rate
from fishstock.dynamics.population import Dynamics, Schedule
from fishstock.dynamics.steady_state import highest_effort, maximum_sustainable_yield
from fishstock.errors import InputError, spans, unknown, within
from fishstock.estimation.analysis import assessment_check
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result


@dataclass(frozen=True, eq=False)
class Truth:
    """The stock as the future begins. With parameter uncertainty, arrays have a first axis of runs.

    Attributes:
        earlier_ssb: Of the last years of the fit, as far back as recruits are lagged.
        rate: Each fleet's recent rate.
        weights: By index, what one fish of each age adds to it.
    """

    dynamics: Dynamics
    schedule: Schedule
    numbers: Array
    earlier_ssb: Array
    k: Real
    rate: Array
    weights: Mapping[str, Array]


def combined(operation: Callable[..., Any], *truths: Truth) -> Truth:
    """Apply ``operation`` to the like parts of several truths, to stack them or to pick runs."""
    first = truths[0]
    curves = [astuple(truth.dynamics.stock_recruit) for truth in truths]  # type: ignore[call-overload]
    curve = type(first.dynamics.stock_recruit)(*map(operation, *curves))
    parts = ((truth.numbers, truth.earlier_ssb, truth.k, truth.rate) for truth in truths)
    numbers, earlier_ssb, k, rate = map(operation, *parts)
    return Truth(
        replace(first.dynamics, stock_recruit=curve),
        Schedule(*map(operation, *(truth.schedule for truth in truths))),
        numbers,
        earlier_ssb,
        k,
        rate,
        {name: operation(*(truth.weights[name] for truth in truths)) for name in first.weights},
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class OperatingModel:
    """A possible truth to project.

    Attributes:
        estimate: The truth at the fit's estimates.
        draws: Other truths, stacked, if there is parameter uncertainty.
        catches: The recorded ones, by year and fleet.
        mix: The fleets' shares of the rate at the fit's MSY.
        history: The fit's ``ssb``, ``depletion``, ``recruits``, ``f`` and ``catch`` by year.
    """

    name: str
    stock: Stock
    future: Future
    fleets: tuple[str, ...]
    estimate: Truth
    draws: Truth | None
    luck: Luck
    gauges: Mapping[str, Gauge]
    catches: Array
    mix: Array
    history: pd.DataFrame
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    @property
    def years(self) -> range:
        """The years of future fishing."""
        return range(self.stock.years[-1] + 1, self.stock.years[-1] + 1 + self.future.years)

    @property
    def plans(self) -> dict[str, FleetPlan]:
        return {fleet: self.future.fleets.get(fleet, FleetPlan()) for fleet in self.fleets}

    def truth(self, first_run: int, runs: int) -> Truth:
        """The truth of some runs, which take the draws in turn."""
        if self.draws is None:
            return self.estimate
        rows = np.arange(first_run, first_run + runs) % len(self.draws.numbers)
        return combined(lambda part: part[rows], self.draws)

    def f_of(self, truth: Truth, rate: Array) -> Array:
        """The summary F of the fleets' rates."""
        dynamics, schedule = truth.dynamics, truth.schedule
        at_age = total_rate(rate, schedule.selectivity)
        exposure = dynamics.catch_equation.expose(
            at_age, schedule.natural_mortality, dynamics.harvest_limit
        )
        return self.stock.summary_f(exposure.fishing_mortality)

    def effort_for(self, truth: Truth, f: Real, mix: Array, *, limited: bool = True) -> Array:
        """The multiple of the rates in ``mix`` whose summary F is ``f``, up to the harvest limit.

        F is convex in effort, so Newton's method closes in on it from above. Unless it is
        ``limited``, an F beyond the limit gives an effort beyond it, which shows as a shortfall.
        """
        slope = self.stock.summary_f(total_rate(mix, truth.schedule.selectivity))
        if not np.all(slope > 0):
            raise InputError("the fleet takes none of the ages whose F is summarised")
        highest = highest_effort(truth.dynamics, truth.schedule, mix)
        effort = np.minimum(f / slope, highest)
        for _ in range(30):
            here, below = (self.f_of(truth, (s * effort)[..., None] * mix) for s in (1, 1 - 1e-6))
            excess = np.maximum(here - f, 0.0)
            if np.all(excess <= 1e-12 * here):
                break
            effort = effort * (1 - 1e-6 * excess / (here - below + TINY))
        return effort if limited else np.where(effort < highest, effort, f / slope)

    def msy_rate(self, mix: Array) -> Array:
        """Each fleet's rate at MSY, at the fit's estimates, when they fish in that ``mix``."""
        key = mix.tobytes()
        if key not in self._peaks:
            truth = self.estimate
            self._peaks[key] = maximum_sustainable_yield(truth.dynamics, truth.schedule, mix)
        if not self._peaks[key].interior:
            raise InputError(
                f"the model '{self.name}' has no F_MSY, as its yield is still rising at the "
                "harvest limit; give F as a number"
            )
        return self._peaks[key].effort * mix

    @cached_property
    def _peaks(self) -> dict[bytes, Any]:
        return {}


def operating_model(name: str, result: Result, future: Future) -> OperatingModel:
    """Condition an operating model on an age-structured fit."""
    if result.fishing_mortality.empty:
        raise InputError(
            f"'{result.method}' has no ages; this needs an age-structured method",
            (future.TABLE, "method"),
        )
    future = with_default_draws(result, future)
    stock, recruits = result.stock, recruits_of(result, future)
    past = past_of(result, future, recruits)
    if not 0 < past.k < np.inf:
        raise InputError(
            "the stock-recruit curve gives no unfished biomass; fix its steepness, or use "
            "geometric_mean",
            (future.TABLE, "recruitment"),
        )
    fleets, catches = _catches(result, past)
    _check_plans(future, fleets, stock)
    gauges, notes = _gauges(result, past, future)
    if recruits.curve is None:
        notes += k_notes(result, past.k)

    def truth(past: Past) -> Truth:
        ahead, years = past.conditions, future.fishing_years or 1
        return Truth(
            ahead.dynamics,
            ahead.schedule,
            past.numbers[-1],
            past.ssb[-max(stock.ages[0], 1) :],
            past.k,
            ahead.rate,
            {index: each.weights(past, stock, years) for index, each in gauges.items()},
        )

    draws = None
    if future.parameter_draws:
        pasts, remarks = draw_pasts(result, future, past, recruits)
        draws = combined(lambda *parts: np.array(parts), *map(truth, pasts))
        notes += remarks
    history = result.timeseries.reindex(index=stock.years, columns=["ssb", "recruits", "f"])
    history = history.assign(catch=catches.sum(axis=1))
    if past.conditions.schedule.f_before_spawning is None:
        ssb = past.conditions.schedule.spawning_biomass(past.numbers[-1])
        history.loc[stock.years[-1] + 1, "ssb"] = ssb
    checks = (assessment_check(result), *recruits.checks)
    return OperatingModel(
        name=name,
        stock=stock,
        future=future,
        fleets=fleets,
        estimate=truth(past),
        draws=draws,
        luck=luck_of(result, future, recruits),
        gauges=gauges,
        catches=catches,
        mix=past.conditions.mix,
        history=history.assign(depletion=history["ssb"] / past.k),
        checks=tuple(replace(check, name=f"{name}: {check.name}") for check in checks),
        notes=(*result.notes, *(f"{name}: {note}" for note in (*recruits.notes, *notes))),
    )


def _catches(result: Result, past: Past) -> tuple[tuple[str, ...], Array]:
    """The fleets' names, and their catches. A fit that pools one named fleet keeps its name."""
    stock = result.stock
    if result.method == "aspm":
        return past.conditions.fleets, stock.catches().to_numpy()
    fishing = [name for name, fleet in stock.fleets.items() if fleet.catch is not None]
    catches = result.timeseries["catch"].reindex(stock.years).to_numpy()[:, None]
    return tuple(fishing) if len(fishing) == 1 else past.conditions.fleets, catches


def _check_plans(future: Future, fleets: Sequence[str], stock: Stock) -> None:
    for name, plan in future.fleets.items():
        key = (future.TABLE, "fleets", name)
        if name not in fleets:
            raise InputError(unknown("fleet", name, fleets), key)
        if plan.resample and not all(year in stock.years for year in plan.resample):
            raise InputError(f"must be within {spans(stock.years)}", (*key, "resample"))
        if early := [year for year in plan.taken if year <= stock.years[-1]]:
            raise InputError(f"the stock has its own catch for {spans(early)}", (*key, "taken"))


def _gauges(result: Result, past: Past, future: Future) -> tuple[dict[str, Gauge], list[str]]:
    known = [*result.stock.indices, *result.stock.age_indices]
    gauges, notes = {}, []
    for name in future.observations or known:
        try:
            with within(future.TABLE, "observations", name):
                if name not in known:
                    raise InputError(unknown("index", name, known))
                gauges[name] = gauge(
                    name, result, past, future.observations.get(name, Observation())
                )
        except InputError as error:
            if future.observations:
                raise
            notes.append(f"The index '{name}' is not simulated: {error.cause}.")
    return gauges, notes

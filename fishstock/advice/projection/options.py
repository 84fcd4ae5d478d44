"""The short-term table of catch options: one year's choices, and the stock that each leaves."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fishstock._arrays import Array
from fishstock.advice.projection.settings import CatchOptions
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.advice.simulation.stepping import State
from fishstock.dynamics.steady_state import highest_effort
from fishstock.errors import InputError

Row = dict[str, float]


def catch_options(model: OperatingModel, settings: CatchOptions) -> pd.DataFrame:
    """The interim years and then the options, at the fit's estimates with recruits on the curve.

    The fleets keep their recent proportions, except at F_MSY, where they have those of the fit's
    MSY. An option that no fishing within the harvest limit can meet has NaN.
    """
    state, rate = State.first(model, model.estimate, 1), model.estimate.rate
    last_catch, rows = float(model.catches[-1].sum()), []
    year = model.years[0] + settings.interim_years
    for interim in range(model.years[0], year):
        given = [
            plan.taken.get(interim, plan.decided.get(interim)) for plan in model.plans.values()
        ]
        catch = np.array([[value or 0.0 for value in given]])
        rates = np.where([value is None for value in given], rate, 0.0)[None]
        outcome, state = _year(model, state, catch, rates)
        last_catch = outcome["catch"]
        rows.append({"basis": "Interim year", "year": interim, **outcome})
    for basis, asked in _options(model, state, settings, last_catch):
        outcome = {} if asked is None else _year(model, state, None, asked[None])[0]
        change = outcome["catch"] / last_catch - 1 if outcome and last_catch else np.nan
        rows.append({"basis": basis, "year": year, **outcome, "catch_change": change})
    table = pd.DataFrame(rows).assign(model=model.name)
    table["ssb_change"] = table["next_ssb"] / table["ssb"] - 1
    first = [
        "model",
        "basis",
        "year",
        "catch",
        "f",
        "ssb",
        "next_ssb",
        "ssb_change",
        "catch_change",
    ]
    return table[[*first, *(f"catch.{fleet}" for fleet in model.fleets)]]


def _year(
    model: OperatingModel, state: State, catch: Array | None, rate: Array
) -> tuple[Row, State]:
    season, ssb = state.fish(catch, rate)
    following, f = state.after(season, ssb), season.exposure.fishing_mortality
    return {
        "catch": float(season.catch.sum()),
        "f": float(model.stock.summary_f(f)[0]),
        "ssb": float(ssb[0]),
        # Where fishing precedes spawning, the next year is taken to have the same F.
        "next_ssb": float(state.truth.schedule.spawning_biomass(following.numbers, f)[0]),
        **{f"catch.{name}": c for name, c in zip(model.fleets, season.catch[0], strict=True)},
    }, following


def _options(
    model: OperatingModel, state: State, settings: CatchOptions, last_catch: float
) -> Iterator[tuple[str, Array | None]]:
    """Each option's basis and the fleets' rates."""
    truth = model.estimate
    mix = truth.rate if truth.rate.any() else model.mix
    highest = float(highest_effort(truth.dynamics, truth.schedule, mix))

    def reaching(name: str, target: float) -> Array | None:
        def miss(effort: float) -> float:
            return _year(model, state, None, effort * mix[None])[0][name] - target

        if miss(0.0) * miss(highest) > 0:
            return None
        return brentq(miss, 0.0, highest, xtol=1e-14 * highest) * mix

    yield "No fishing", 0 * mix
    at_msy = None
    with suppress(InputError):
        at_msy = model.msy_rate(model.mix)
    yield "F at MSY", at_msy
    for multiplier in settings.f_multipliers:
        within = multiplier <= highest or not truth.rate.any()
        yield f"Recent F × {multiplier:g}", multiplier * truth.rate if within else None
    for f in settings.f:
        yield f"F = {f:g}", reaching("f", f)
    for change in settings.catch_changes:
        basis = f"Catch {100 * change:+g}%" if change else "Catch unchanged"
        yield basis, reaching("catch", last_catch * (1 + change))
    for catch in settings.catch:
        yield f"Catch = {catch:,.10g}", reaching("catch", catch)
    for ssb in settings.ssb:
        yield f"Next SSB = {ssb:,.10g}", reaching("next_ssb", ssb)

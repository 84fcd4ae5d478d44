"""Fit a production model and assemble its Result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.errors import spans
from fishstock.estimation import intervals
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check, standard_checks, variance_check
from fishstock.estimation.fit_tables import index_table
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.options import Estimate
from fishstock.estimation.problem import Problem
from fishstock.estimation.result import Result
from fishstock.production.model import Model, State
from fishstock.production.settings import Settings

_SERIES = ("ssb", "catch", "f", "depletion", "ssb_over_ssb_msy", "intensity_over_msy")


def fit(
    stock: Stock, settings: Settings | None = None, *, start: Mapping[str, float] | None = None
) -> Result:
    """Fit a production model by maximum likelihood, with all error in the observations.

    The model's one pool of biomass is reported as ``ssb``, and catch / biomass as ``f``.

    Args:
        stock: Needs catches, and an index of biomass or a fleet with effort.
        settings: The form of the model.
        start: Start values by parameter name, in place of a search over r and K.

    Raises:
        InputError: If the data or the settings cannot be used. A fit that does not converge is
            returned, with a ConvergenceWarning and ``converged`` false.
    """
    model = Model(stock, settings or Settings())
    problem = model.problem()
    with np.errstate(all="ignore"):
        starts = [problem.start(start)] if start else _starts(model, problem)
        result = _result(model, problem, minimise(problem, *starts))
    return announce(result)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    return Model(stock, settings or Settings()).notes


def _starts(model: Model, problem: Problem[State]) -> list[Array]:
    """The best K at each of several growth rates: r and K trade off along a ridge with dips."""
    sizes = model.catches.max() * np.geomspace(1, 1e3, 60)
    given = {
        name: option.start
        for name in ("r", "k")
        if isinstance(option := getattr(model.settings, name), Estimate) and option.start
    }
    starts = []
    for r in (0.05, 0.2, 0.5, 1.2):
        row = [problem.start({"r": r, "k": k, **given}) for k in sizes]
        heights = np.nan_to_num([problem.value_and_gradient(x)[0] for x in row], nan=np.inf)
        starts.append(row[int(np.argmin(heights))])
    return starts


def quantities(model: Model, state: State) -> dict[str, Any]:
    """Every reported number and series, as functions of the state."""
    curve, biomass = state.curve, state.biomass
    harvest = state.catch / biomass[:-1]
    status, intensity = biomass / curve.biomass_at_msy, harvest / curve.harvest_at_msy
    series = (biomass, state.catch, harvest, biomass / curve.k, status, intensity)
    found: dict[str, Any] = dict(zip(_SERIES, series, strict=True))
    found |= {f"{name}_final": found[name][-1] for name in _SERIES if name != "catch"}
    found |= {
        "k": curve.k,
        "r": curve.r,
        "shape": curve.shape,
        "initial_depletion": biomass[0] / curve.k,
        "msy": curve.msy,
        "ssb_msy": curve.biomass_at_msy,
        "ssb_msy_over_k": curve.biomass_at_msy / curve.k,
        "f_msy": curve.harvest_at_msy,
    }
    for index, fitted in zip(model.series, state.indices, strict=True):
        found[index.label] = fitted.predicted
        found[f"{index.label}.catchability"] = fitted.catchability
        if index.cv is None:
            found[f"{index.label}.sd"] = fitted.sd[0]
    return found


def _errors(
    model: Model, problem: Problem[State], solution: Solution, state: State
) -> dict[str, Array]:
    """Delta-method errors, with the sampling variance of each closed-form estimate added."""
    derived = problem.derive(lambda traced: quantities(model, traced))
    errors = derived.standard_errors(problem, solution.x, solution.covariance)
    for index, fitted in zip(model.series, state.indices, strict=True):
        chosen, own = index.settings, {}
        if chosen.catchability is None:
            cv = (chosen.weight * np.sum(fitted.sd**-2.0)) ** -0.5
            own = {"": cv * fitted.predicted, ".catchability": cv * fitted.catchability}
        if index.cv is None and chosen.sd is None:
            own[".sd"] = fitted.sd[0] / np.sqrt(2 * chosen.weight * len(fitted.sd))
        for suffix, error in own.items():
            errors[index.label + suffix] = np.hypot(errors[index.label + suffix], error)
    del errors["catch"]
    return errors


def _result(model: Model, problem: Problem[State], solution: Solution) -> Result:
    stock, state = model.stock, problem.state(solution.x)
    values, errors = quantities(model, state), _errors(model, problem, solution, state)
    parameters = intervals.parameter_table(problem, solution)
    scalars = {name: value for name, value in values.items() if np.ndim(value) == 0}
    estimates = intervals.estimate_table(scalars, errors)
    shared = estimates.index.intersection(parameters.index)
    estimates.loc[shared] = parameters.loc[shared, estimates.columns]
    floors = {
        f"{index.label}.sd": (float(fitted.sd[0]), index.settings.min_sd)
        for index, fitted in zip(model.series, state.indices, strict=True)
        if index.cv is None and index.settings.sd is None
    }
    years = range(stock.years[0], stock.years[-1] + 2)
    return Result(
        method="production",
        stock=stock,
        settings=model.settings,
        fitter=fit,
        timeseries=intervals.series_table(years, {name: values[name] for name in _SERIES}, errors),
        estimates=estimates,
        parameters=parameters,
        covariance=intervals.covariance_table(problem, solution),
        objective=solution.objective,
        components=problem.components(solution.x, state),
        tables=_tables(model, state, errors),
        checks=(
            *standard_checks(problem, solution),
            variance_check(floors),
            _catches_taken(model, state),
            _contrast(state),
        ),
        notes=tuple(model.notes),
    )


def _tables(model: Model, state: State, errors: Mapping[str, Array]) -> dict[str, pd.DataFrame]:
    biomass = np.linspace(1, 0, 201)[:-1] * state.curve.k
    surplus = np.abs(state.curve.surplus(biomass))
    tables = {
        "yield_curve": pd.DataFrame({"f": surplus / biomass, "catch": surplus, "ssb": biomass})
    }
    fits = [
        index_table(s.name, s.observed, pd.Series(f.predicted, s.years), f.sd, errors[s.label])
        for s, f in zip(model.series, state.indices, strict=True)
    ]
    return tables | ({"index_fits": pd.concat(fits, ignore_index=True)} if fits else {})


def _catches_taken(model: Model, state: State) -> Check:
    short = state.catch < (1 - 1e-9) * model.catches
    if not short.any():
        return Check("harvest_limit", "pass", "It does not bind.")
    return Check(
        "harvest_limit",
        "fail",
        f"The catch of {spans(np.array(model.stock.years)[short])} takes all that the harvest "
        "limit allows, so the limit and not the data sets the size of the stock.",
        "Check those catches, give r a prior, or use an age-structured method.",
    )


def _contrast(state: State) -> Check:
    """Without a recovery, a large unproductive stock fits as well as a small productive one."""
    biomass = state.biomass
    decline = np.max(1 - biomass / np.maximum.accumulate(biomass))
    recovery = np.max(biomass / np.minimum.accumulate(biomass) - 1)
    found = f"Biomass falls by up to {decline:.0%} and rises by up to {recovery:.0%}"
    if decline >= 0.2 and recovery >= 0.1:
        return Check("contrast", "pass", f"{found}.")
    return Check(
        "contrast",
        "warn",
        f"{found}. Without both a decline and a recovery, the data say little about r and K apart.",
        "Trust MSY more than r or K, and try a prior on r.",
    )

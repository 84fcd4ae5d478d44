"""Fit a production model and assemble its Result."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.estimation import intervals
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import standard_checks
from fishstock.estimation.indices import matching_catchabilities
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.options import Estimate, unstarted
from fishstock.estimation.problem import Problem, group
from fishstock.estimation.result import Result
from fishstock.production.checks import production_checks
from fishstock.production.model import Model, State
from fishstock.production.quantities import quantities
from fishstock.production.settings import Settings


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
        starts = [_start(model, problem, start)] if start else _starts(model, problem)
        result = _result(model, problem, minimise(problem, *starts))
    return announce(result)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    return Model(stock, settings or Settings()).notes


def _start(model: Model, problem: Problem[State], values: Mapping[str, float]) -> Array:
    """The given values, with free catchabilities where they then match their indices."""
    x = problem.start(values)
    if any(unstarted(term.settings.catchability) for term in model.indices):
        matching = matching_catchabilities(model.indices, problem.state(x).indices)
        return problem.start({**matching, **values})
    return x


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
        row = [_start(model, problem, {"r": r, "k": k, **given}) for k in sizes]
        heights = np.nan_to_num([problem.value_and_gradient(x)[0] for x in row], nan=np.inf)
        starts.append(row[int(np.argmin(heights))])
    return starts


def _result(model: Model, problem: Problem[State], solution: Solution) -> Result:
    stock, state = model.stock, problem.state(solution.x)
    values = quantities(model, state)
    derived = problem.derive(lambda traced: quantities(model, traced))
    errors = derived.standard_errors(problem, solution.x, solution.covariance)
    for term, fitted in zip(model.indices, state.indices, strict=True):
        for name, variance in term.conditional_variances(fitted).items():
            errors[name] = np.sqrt(errors[name] ** 2 + variance)
    # The catches are known, so they have no error to report.
    del errors["series:catch"]
    years = range(stock.years[0], stock.years[-1] + 2)
    return Result(
        method="production",
        stock=stock,
        settings=model.settings,
        fitter=fit,
        timeseries=intervals.series_table(years, group(values, "series"), group(errors, "series")),
        **intervals.fitted_fields(problem, solution, state, values, errors),
        tables=_tables(model, state, group(errors, "array")),
        checks=(*standard_checks(problem, solution), *production_checks(model, state)),
        notes=tuple(model.notes),
    )


def _tables(model: Model, state: State, errors: Mapping[str, Array]) -> dict[str, pd.DataFrame]:
    biomass = np.linspace(1, 0, 201)[:-1] * state.curve.k
    surplus = np.abs(state.curve.surplus(biomass))
    tables = {
        "yield_curve": pd.DataFrame({"f": surplus / biomass, "catch": surplus, "ssb": biomass})
    }
    fits = [t.table(f, errors[t.label]) for t, f in zip(model.indices, state.indices, strict=True)]
    return tables | ({"index_fits": pd.concat(fits, ignore_index=True)} if fits else {})

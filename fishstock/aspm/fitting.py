"""Fit an ASPM and assemble its Result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fishstock.aspm.checks import aspm_checks, limit_binds
from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import conditional_variances, find_peak, quantities
from fishstock.aspm.settings import Settings
from fishstock.aspm.starts import search
from fishstock.aspm.tables import tables
from fishstock.data.stock import Stock
from fishstock.estimation import intervals
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import standard_checks
from fishstock.estimation.optimiser import Solution
from fishstock.estimation.problem import Problem, group
from fishstock.estimation.result import Result


def fit(
    stock: Stock, settings: Settings | None = None, *, start: Mapping[str, float] | None = None
) -> Result:
    """Fit an age-structured production model by penalised maximum likelihood.

    Args:
        stock: Needs catches in mass, M, maturity, weights or growth, and something to fit.
        settings: The form of the model.
        start: Start values by parameter name, in place of those derived from the data.

    Raises:
        InputError: If the data or the settings cannot be used. A fit that does not converge is
            returned, with a ConvergenceWarning and ``converged`` false.
    """
    model = Model(stock, settings or Settings())
    problem = model.problem()
    with np.errstate(all="ignore"):
        result = _result(model, problem, search(model, problem, start or {}))
    return announce(result)


def outline(stock: Stock, settings: Settings | None = None) -> Result:
    """The fit and its checks, for repeated use: no derived errors, and of the tables only
    ``index_fits``."""
    model = Model(stock, settings or Settings())
    problem = model.problem()
    with np.errstate(all="ignore"):
        return _result(model, problem, search(model, problem, {}), whole=False)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    return Model(stock, settings or Settings()).notes


def _result(
    model: Model, problem: Problem[State], solution: Solution, *, whole: bool = True
) -> Result:
    stock, state = model.stock, problem.state(solution.x)
    peak = find_peak(model, state.trajectory)
    values = quantities(model, state, peak)
    unlimited = _without_limit(model, state, solution)
    source, curved, spread = unlimited or (model, problem, solution)
    if whole:
        derived = curved.derive(lambda traced: quantities(source, traced, peak))
        errors = derived.standard_errors(curved, solution.x, spread.covariance)
    else:
        errors = {name: np.full(np.shape(value), np.nan) for name, value in values.items()}
    for name, variance in conditional_variances(model, state).items():
        errors[name] = np.sqrt(errors[name] ** 2 + variance)
    # The catches are known, so they have no error to report.
    del errors["series:catch"]

    years = range(stock.years[0], stock.years[-1] + 2)
    return Result(
        method="aspm",
        stock=stock,
        settings=model.settings,
        fitter=fit,
        timeseries=intervals.series_table(years, group(values, "series"), group(errors, "series")),
        numbers=stock.labelled(state.trajectory.numbers),
        fishing_mortality=stock.labelled(state.trajectory.fishing_mortality),
        **intervals.fitted_fields(problem, spread, state, values, errors),
        tables=tables(model, state, group(errors, "array"), whole=whole),
        checks=(
            *standard_checks(problem, spread),
            *aspm_checks(model, state, group(values, "estimate"), peak, widened=bool(unlimited)),
        ),
        notes=tuple(model.notes),
    )


def _without_limit(
    model: Model, state: State, solution: Solution
) -> tuple[Model, Problem[State], Solution] | None:
    """Where the harvest limit binds, the same point with the curvature of the data alone.

    The limit is a wall on one side of the optimum. Its curvature would make the size of the stock
    look known to within 1%, although the data allow a far larger stock.
    """
    if not limit_binds(state).any():
        return None
    eased = 1 - (1 - model.settings.harvest_limit) / 10
    relaxed = Model(model.stock, model.settings.model_copy(update={"harvest_limit": eased}))
    problem = relaxed.problem()
    if limit_binds(problem.state(solution.x)).any():
        return None
    widened = replace(solution, hessian=problem.hessian(solution.x))
    return (relaxed, problem, widened) if widened.flat_direction is None else None

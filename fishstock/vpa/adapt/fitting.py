"""Fit an ADAPT and assemble its Result."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.estimation import intervals
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import standard_checks, variance_check
from fishstock.estimation.fit_tables import at_age_table, index_table
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.problem import Problem, group, grouped
from fishstock.estimation.result import Result
from fishstock.vpa.adapt.model import Model, State
from fishstock.vpa.adapt.settings import Settings
from fishstock.vpa.adapt.year_effects import year_effects_check
from fishstock.vpa.backwards import Population
from fishstock.vpa.results import pope_check, recruits_check, scale_check
from fishstock.vpa.tuning import fit_table


def fit(
    stock: Stock, settings: Settings | None = None, *, start: Mapping[str, float] | None = None
) -> Result:
    """Estimate the last year's survivors by least squares on the logs of the indices.

    Standard errors take the catches, M and the rule for the oldest age as exact. ``start`` gives
    start values by parameter name, in place of those from a first VPA.

    Raises:
        InputError: If the data or the settings cannot be used. A fit that does not converge is
            returned, with a ConvergenceWarning and ``converged`` false.
    """
    model = Model(stock, settings or Settings())
    problem = model.problem()
    with np.errstate(all="ignore"):
        x = problem.start(start)
        starts = [x] if start else [x, x + 1.5]
        result = _result(model, problem, minimise(problem, *starts))
    return announce(result)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    return Model(stock, settings or Settings()).notes


def _quantities(model: Model, state: State) -> dict[str, Array]:
    series = model.reporter.series(state.population)
    series.pop("catch", None)
    at_age = grouped(array=state.population._asdict())
    return series | at_age | {f"q:{at}": fit.log_q for at, fit in enumerate(state.fits)}


def _result(model: Model, problem: Problem[State], solution: Solution) -> Result:
    catches, settings, state = model.catches, model.settings, problem.state(solution.x)
    derived = problem.derive(lambda traced: _quantities(model, traced))
    errors = derived.standard_errors(problem, solution.x, solution.covariance)
    true = Population(*(table[:, : catches.shape[1]] for table in state.population))
    remedy = "Tie the oldest age differently, set q_plateau, or estimate fewer ages."
    checks = [*standard_checks(problem, solution), scale_check(catches, true, remedy)]
    checks.append(recruits_check(catches.years, true.numbers))
    tables = _tables(model, state, errors)
    if "age_index_fits" in tables:
        checks.append(year_effects_check(tables["age_index_fits"]))
    pairs = list(zip(model.indices, state.fits, strict=True))
    if settings.weighting == "index":
        sds = {
            f"The SD of '{index.name}'": (float(fit.sd), settings.min_sd) for index, fit in pairs
        }
        checks.append(variance_check(sds))
    if settings.catch_equation == "pope":
        checks.append(
            pope_check(catches, true.f, "Compare with catch_equation = 'baranov' (--exact).")
        )
    squares = sum(np.sum(i.weights * np.log(i.values / fit.fitted) ** 2) for i, fit in pairs)
    extra = {"sum_of_squares": squares, "mean_square_residual": squares / model.freedom.sum()}
    fields = model.reporter.fields(state.population, extra, errors)
    fields["parameters"] = intervals.parameter_table(problem, solution)
    fields["covariance"] = intervals.covariance_table(problem, solution)
    return Result(
        method="adapt",
        settings=settings,
        fitter=fit,
        **fields,
        objective=solution.objective,
        components=problem.components(solution.x, state),
        tables=tables,
        checks=tuple(checks),
        notes=tuple(model.notes),
    )


def _tables(model: Model, state: State, errors: Mapping[str, Array]) -> dict[str, pd.DataFrame]:
    catches, stock = model.catches, model.catches.stock
    at_age, whole, catchability = [], [], []
    for position, (index, fit) in enumerate(zip(model.indices, state.fits, strict=True)):
        sd = fit.sd / np.sqrt(index.weights)
        variance = errors[f"q:{position}"] ** 2 + fit.sd**2 / np.bincount(
            index.group, index.weights
        )
        ages = np.full(len(index.group), np.nan)
        if index.at_age is not None:
            at_age.append(fit_table(catches, [index.at_age], fit.fitted, sd))
            ages = stock.ages[0] + index.at_age.columns.astype(float)
        elif index.index is not None:
            years = stock.years[0] + index.rows - index.index.lag
            observed, fitted = pd.Series(index.values, years), pd.Series(fit.fitted, years)
            whole.append(index_table(index.name, observed, fitted, sd))
        ages, first, counts = np.unique(ages, return_index=True, return_counts=True)
        own = index.group[first]
        columns = {"log_q": fit.log_q[own], "log_q_se": np.sqrt(variance)[own], "count": counts}
        catchability.append(pd.DataFrame({"index": index.name, "age": ages, **columns}))
    parts = {"age_index_fits": at_age, "index_fits": whole, "catchability": catchability}
    found = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items() if tables}
    values, spread = state.population._asdict(), group(errors, "array")
    return found | {"at_age": at_age_table(stock.ages, stock.years[0], values, spread)}

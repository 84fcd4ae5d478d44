"""Fit a maximum-likelihood VPA and assemble its Result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishstock.data.stock import Stock
from fishstock.estimation import intervals
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check, standard_checks
from fishstock.estimation.optimiser import Solution, one_thread
from fishstock.estimation.problem import Problem, group, grouped
from fishstock.estimation.result import Result
from fishstock.likelihood.compositions import effective_sample_size
from fishstock.vpa.mlvpa.checks import mlvpa_checks
from fishstock.vpa.mlvpa.identification import Identification
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.mlvpa.quantities import fitted_arrays, quantities
from fishstock.vpa.mlvpa.search import francis, reweight, search
from fishstock.vpa.mlvpa.settings import Settings
from fishstock.vpa.mlvpa.tables import tables


def fit(
    stock: Stock, settings: Settings | None = None, *, start: Mapping[str, float] | None = None
) -> Result:
    """Fit a separable catch-at-age model by maximum likelihood.

    Args:
        stock: Needs catches, their ages in most years, M, maturity and weights.
        settings: The form of the model.
        start: Start values by parameter name, in place of those derived from the data.

    Raises:
        InputError: If the data or the settings cannot be used. A fit that does not converge, or
            whose data do not identify recent biomass, is returned with a ConvergenceWarning and
            ``converged`` false.
    """
    model = Model(stock, settings or Settings())
    problem, checks = model.problem(), []
    with one_thread(), np.errstate(all="ignore"):
        solution = search(model, problem, start or {})
        if model.settings.reweight == "francis":
            problem, solution, check = reweight(model, problem, solution)
            checks.append(check)
        result = _result(model, problem, solution, checks)
    return announce(result)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    return Model(stock, settings or Settings()).notes


def _result(
    model: Model, problem: Problem[State], solution: Solution, checks: Sequence[Check]
) -> Result:
    stock, state = model.stock, problem.state(solution.x)
    values = quantities(model, state)
    derived = problem.derive(lambda s: quantities(model, s) | fitted_arrays(model, s))
    errors = derived.standard_errors(problem, solution.x, solution.covariance)
    sizes = _sample_sizes(model, state)
    fields = intervals.fitted_fields(
        problem, solution, state, values | grouped(estimate=sizes), errors
    )
    series = group(values, "series")
    fitted = np.sum(state.fishery.catch * model.biology.catch_mass, axis=-1)
    catch = np.where(np.isnan(model.catches.mass), fitted, model.catches.mass)
    series = {"ssb": series["ssb"], "recruits": series["recruits"], "catch": catch} | series
    timeseries = intervals.series_table(stock.years, series, group(errors, "series"))
    identification = Identification(model, problem, solution)
    details = tables(model, state, problem.data["sample_size"], group(errors, "array"))
    if identification.far_end is not None:
        other = quantities(model, problem.state(identification.far_end))
        _widen(timeseries, fields["estimates"], details["at_age"], other)
    slope = derived.gradient(problem, solution.x, "estimate:ssb_final")
    if not fields["components"]["unobserved"]:
        del fields["components"]["unobserved"]
    return Result(
        method="mlvpa",
        stock=stock,
        settings=model.settings,
        fitter=fit,
        timeseries=timeseries,
        numbers=stock.labelled(values["array:numbers"]),
        fishing_mortality=stock.labelled(values["array:f"]),
        **fields,
        tables=details,
        checks=(
            *mlvpa_checks(
                model, state, identification, slope / values["estimate:ssb_final"], sizes
            ),
            *checks,
            *standard_checks(problem, solution),
        ),
        notes=tuple(model.notes),
    )


def _widen(
    timeseries: pd.DataFrame,
    estimates: pd.DataFrame,
    at_age: pd.DataFrame,
    other: Mapping[str, Any],
) -> None:
    """Stretch the intervals to take in the quantities of another fit that the data allow.

    Each standard error is raised, if need be, to that whose lognormal interval reaches as far.
    """
    for table, kind in ((timeseries, "series"), (at_age, "array")):
        for name, array in group(other, kind).items():
            value, far = table[name].to_numpy(), np.ravel(array)
            reaching = value * np.abs(np.log(far / value)) / intervals.Z
            for column, wider in (
                ("se", np.fmax(table[f"{name}_se"].to_numpy(), reaching)),
                ("lower", np.minimum(table[f"{name}_lower"].to_numpy(), far)),
                ("upper", np.maximum(table[f"{name}_upper"].to_numpy(), far)),
            ):
                table[f"{name}_{column}"] = wider
                if kind == "series" and f"{name}_final" in estimates.index:
                    estimates.loc[f"{name}_final", column] = wider[-1]


def _sample_sizes(model: Model, state: State) -> dict[str, float]:
    """Harmonic means over the years: as weighted, and as two measures of the misfit imply."""
    observed, fit = model.ages.observed.to_numpy(), state.ages
    weighted = 1 / np.mean(1 / fit.sample_size)
    sizes = {
        "sample_size": weighted,
        "effective_sample_size": 1 / np.mean(1 / effective_sample_size(observed, fit.predicted)),
    }
    if len(observed) >= 3:
        sizes["francis_sample_size"] = weighted * francis(model, state, observed)
    return sizes

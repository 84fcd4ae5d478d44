"""Tables of estimates with standard errors and intervals."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.optimiser import Solution
from fishstock.estimation.parameters import from_scale
from fishstock.estimation.problem import Problem, Values, group

LEVEL = 0.95
Z = NormalDist().inv_cdf(0.5 + LEVEL / 2)


def log_interval(value: Array, se: Array) -> tuple[Array, Array]:
    """value × exp(± z se / value): an interval for a quantity that cannot be negative."""
    with np.errstate(all="ignore"):
        factor = np.where(se == 0, 1.0, np.exp(Z * se / np.abs(value)))
        return value / factor, value * factor


def estimate_table(values: Mapping[str, Any], errors: Mapping[str, Any]) -> pd.DataFrame:
    """``value``, ``se``, ``lower`` and ``upper`` of named, non-negative quantities."""
    value = np.array([float(quantity) for quantity in values.values()])
    se = np.array([float(errors.get(name, np.nan)) for name in values])
    lower, upper = log_interval(value, se)
    columns = {"value": value, "se": se, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, pd.Index(list(values), name="name"))


def series_table(
    years: range, values: Mapping[str, Array], errors: Mapping[str, Array]
) -> pd.DataFrame:
    """Non-negative time series, then ``NAME_se``, ``NAME_lower`` and ``NAME_upper`` of each.

    A series shorter than ``years`` lacks the last of them.
    """
    columns = dict(values)
    for name in (name for name in values if name in errors):
        columns[f"{name}_se"] = errors[name]
        columns[f"{name}_lower"], columns[f"{name}_upper"] = log_interval(
            values[name], errors[name]
        )
    padded = {
        name: np.concatenate([series, np.full(len(years) - len(series), np.nan)])
        for name, series in columns.items()
    }
    return pd.DataFrame(padded, pd.Index(list(years), name="year"))


def parameter_table(problem: Problem[Any], solution: Solution) -> pd.DataFrame:
    """Every parameter. An interval is symmetric on the parameter's scale, cut at its bounds."""
    values = problem.values(solution.x)
    table = estimate_table(values, {})
    slopes = _slopes(problem, solution.x)
    spread = np.where(solution.at_bound, np.nan, np.sqrt(np.diag(solution.covariance)))
    table.loc[problem.names, "se"] = spread * slopes
    for column, sign in (("lower", -1), ("upper", 1)):
        with np.errstate(over="ignore"):
            ends = problem.values(
                np.clip(solution.x + sign * Z * spread, problem.lower, problem.upper)
            )
        table.loc[problem.names, column] = [float(ends[name]) for name in problem.names]
    # The sampling distribution of an SD is skewed, and far from normal when squared.
    squared = [parameter.name for parameter in problem.free if parameter.scale == "square"]
    table.loc[squared] = estimate_table({name: values[name] for name in squared}, dict(table["se"]))
    table["estimated"] = [parameter.estimated for parameter in problem.parameters]
    table["scale"] = [parameter.scale for parameter in problem.parameters]
    table["lower_bound"] = [p.lower if p.estimated else np.nan for p in problem.parameters]
    table["upper_bound"] = [p.upper if p.estimated else np.nan for p in problem.parameters]
    return table


def covariance_table(problem: Problem[Any], solution: Solution) -> pd.DataFrame:
    """The covariance of the estimated parameters, each on its own scale."""
    return pd.DataFrame(solution.covariance, pd.Index(problem.names, name="name"), problem.names)


def percentile_interval(drawn: Array, level: float = LEVEL) -> Array:
    """Both ends, along the first axis. Percentile p of n is the (n + 1) p-th smallest.

    numpy's default would narrow a 95% interval from 100 replicates to 93%.
    """
    return np.quantile(drawn, [0.5 - level / 2, 0.5 + level / 2], axis=0, method="weibull")


def percentile_table(values: Mapping[str, float], replicates: Mapping[str, Array]) -> pd.DataFrame:
    """``value``, ``se``, ``lower`` and ``upper``, from the replicates in which each is defined.

    The SE is half the range of the central 68%: a few wild curves would swamp an SD.
    """
    rows = {}
    for name, value in values.items():
        drawn = np.asarray(replicates.get(name, ()), float)
        drawn = drawn[np.isfinite(drawn)]
        rows[name] = [value, np.nan, np.nan, np.nan]
        if len(drawn) > 1 and np.isfinite(value) and np.ptp(drawn) > 1e-7 * abs(value):
            ends = percentile_interval(drawn)
            central = np.ptp(percentile_interval(drawn, 0.6827)) / 2
            rows[name] = [value, central or np.ptp(ends) / (2 * Z), *ends]
    columns = ["value", "se", "lower", "upper"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="name"), columns, float)


def fitted_fields(
    problem: Problem[Any], solution: Solution, state: Any, values: Values, errors: Values
) -> dict[str, Any]:
    """The fields of a Result that every minimised objective fills alike.

    Of ``values`` and ``errors``, the group "estimate" is used. An estimate that is a parameter
    takes that parameter's interval.
    """
    parameters = parameter_table(problem, solution)
    estimates = estimate_table(group(values, "estimate"), group(errors, "estimate"))
    shared = estimates.index.intersection(parameters.index)
    estimates.loc[shared] = parameters.loc[shared, estimates.columns]
    return {
        "estimates": estimates,
        "parameters": parameters,
        "covariance": covariance_table(problem, solution),
        "objective": solution.objective,
        "components": problem.components(solution.x, state),
    }


def _slopes(problem: Problem[Any], x: Array) -> Array:
    """The derivative of each natural value with respect to its own x."""
    slopes = []
    for parameter, position in zip(problem.free, x, strict=True):
        value = float(from_scale(parameter.scale, position))
        if parameter.scale == "square":
            slopes.append(0.5 / value)
        else:
            slopes.append({"log": value, "logit": value * (1 - value)}.get(parameter.scale, 1.0))
    return np.array(slopes)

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
from fishstock.estimation.problem import Problem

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

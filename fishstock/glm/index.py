"""The yearly index of a fitted model, with delta-method standard errors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.special import expit, logit

from fishstock._arrays import Array
from fishstock.errors import InputError, within
from fishstock.estimation.intervals import Z, log_interval
from fishstock.estimation.text import listed
from fishstock.glm.data import ModelData
from fishstock.glm.design import Rows, cells
from fishstock.glm.part import Part, Prediction


class Standard(NamedTuple):
    """The conditions that every year is predicted under, with weights that sum to one."""

    rows: Rows
    weights: Array


class Series(NamedTuple):
    """A value for each year, and its derivatives by the parameters of every part."""

    values: Array
    jacobian: Array


def standard(data: ModelData, part: Part) -> Standard:
    others = [variable for variable in part.design.variables if variable != data.year]
    if data.settings.index == "reference":
        return Standard({v: np.array([data.reference[v]]) for v in others}, np.ones(1))
    pooled = cells(data.rows, others, data.count)
    weights = np.bincount(pooled.of_row).astype(float)
    for name in data.settings.weights:
        shares = level_weights(data, name)
        if (variable := data.named(name)[0]) in others:
            levels = pooled.rows[variable]
            weights *= (shares / np.bincount(levels, weights))[levels]
    return Standard(pooled.rows, weights / weights.sum())


def level_weights(data: ModelData, name: str) -> Array:
    """The user's weight for each level of a factor."""
    with within("weights", name):
        factor = data.factor(data.named(name)[0])
        if factor.variable == data.year:
            raise InputError("the years cannot be weighted")
        shares = np.full(len(factor.levels), np.nan)
        for label, share in data.settings.weights[name].items():
            shares[factor.level(label)] = share
        if lacking := [factor.levels[level] for level in np.flatnonzero(np.isnan(shares))]:
            raise InputError(f"needs a weight for {listed(lacking)} too")
        if not shares.any():
            raise InputError("needs a weight above zero")
    return shares


def index_table(data: ModelData, parts: Sequence[Part]) -> pd.DataFrame:
    """By year: the hauls, nominal CPUE, the index, and the index over its mean.

    A year without a catch has an index of zero. One whose prediction is below δ has none.
    """
    year = data.rows[data.year]
    hauls = np.bincount(year)
    table = pd.DataFrame(index=pd.Index(data.years, name="year"))
    table["hauls"] = hauls
    table["zeros"] = np.bincount(year, data.catch == 0).astype(int)
    table["nominal"] = np.bincount(year, data.cpue) / hauls
    # The parts are independent, and so are a normal model's coefficients and its variance.
    last = parts[-1]
    variance = 2 * last.dispersion**2 / last.residual_df if last.response.corrected else 0.0
    covariance = block_diag(*(part.covariance for part in parts), variance)

    def add(name: str, series: Series) -> None:
        values, jacobian = series
        se = np.sqrt(np.maximum(np.sum(jacobian @ covariance * jacobian, axis=1), 0))
        se = np.where(values > 0, se, np.nan)
        lower, upper = (_logit_interval if name == "probability" else log_interval)(values, se)
        table[[name, f"{name}_se", f"{name}_lower", f"{name}_upper"]] = np.column_stack(
            [values, se, lower, upper]
        )

    with np.errstate(all="ignore"):
        index, first = _predicted(data, parts)
        values = index.values - last.response.delta
        values = np.where(table["nominal"] == 0, 0.0, np.where(values > 0, values, np.nan))
        index = Series(values, np.where(values[:, None] > 0, index.jacobian, 0.0))
        add("index", index)
        known = max(np.isfinite(values).sum(), 1)
        mean = Series(np.array([np.nansum(values) / known]), index.jacobian.sum(axis=0) / known)
        add("relative", _ratio(index, mean))
        if len(parts) > 1:
            add("probability", first)
            add("positive", _ratio(index, first))
    return table


def _predicted(data: ModelData, parts: Sequence[Part]) -> tuple[Series, Series]:
    """The weighted mean of the product of the parts, and that of the first part alone."""
    rows, weights = standard(data, parts[0])
    wholes, firsts = [], []
    for year in range(len(data.years)):
        then = {**rows, data.year: np.full(len(weights), year)}
        predictions = [part.predict(then, len(weights)) for part in parts]
        value, gradient = _weighted_product(predictions, weights)
        wholes.append([value, *gradient, value / 2])
        if len(parts) > 1:
            value, gradient = _weighted_product(predictions[:1], weights)
        firsts.append([value, *gradient, *[0.0] * (len(wholes[0]) - 1 - len(gradient))])
    whole, first = np.array(wholes), np.array(firsts)
    return Series(whole[:, 0], whole[:, 1:]), Series(first[:, 0], first[:, 1:])


def _weighted_product(predictions: Sequence[Prediction], weights: Array) -> tuple[float, Array]:
    means = [prediction.mean for prediction in predictions]
    gradients = [
        own.matrix.T @ (weights * own.slope * np.prod(means[:i] + means[i + 1 :], axis=0))
        for i, own in enumerate(predictions)
    ]
    return float(weights @ np.prod(means, axis=0)), np.concatenate(gradients)


def _ratio(top: Series, bottom: Series) -> Series:
    values = top.values / bottom.values
    return Series(
        values, (top.jacobian - values[:, None] * bottom.jacobian) / bottom.values[:, None]
    )


def _logit_interval(share: Array, se: Array) -> tuple[Array, Array]:
    spread = np.where(se > 0, Z * se / (share * (1 - share)), 0.0)
    share = np.minimum(share, 1.0)
    return expit(logit(share) - spread), expit(logit(share) + spread)

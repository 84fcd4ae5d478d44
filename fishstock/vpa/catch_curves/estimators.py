"""Estimators of total mortality, each from one row of catches at age."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import stdtrit

from fishstock._arrays import Array
from fishstock.errors import InputError
from fishstock.estimation.intervals import LEVEL, Z

Estimator: TypeAlias = Literal["regression", "chapman-robson", "paloheimo"]


@dataclass(frozen=True)
class Mortality:
    """An estimate of instantaneous total mortality, Z, with its 95% interval.

    Attributes:
        survival: The share that survives a year. Chapman and Robson estimate it directly, so
            theirs is not quite exp(−Z).
    """

    z: float
    se: float
    lower: float
    upper: float
    survival: float
    survival_se: float


def regression(catch: Sequence[float] | Array, *, weighted: bool = False) -> Mortality:
    """Z as minus the slope of ln(catch) on age, for consecutive fully recruited ages.

    Zeros have no logarithm and are left out. ``weighted`` fits again with the first fit's
    predicted log catches as weights, which needs catches counted in fish.
    """
    values = _amounts(catch)
    age = np.flatnonzero(values > 0)
    if len(age) < 2:
        raise InputError("a catch curve needs at least two ages with a catch above zero")
    log_catch = np.log(values[age])
    weights: Array = np.ones(len(age))
    if weighted:
        weights = np.polyval(np.polyfit(age, log_catch, 1), age)
        if (weights <= 0).any():
            raise InputError("a weighted regression needs a predicted catch above 1 at every age")
    x, y = (v - np.average(v, weights=weights) for v in (age, log_catch))
    z = -np.sum(weights * x * y) / np.sum(weights * x**2)
    freedom = len(age) - 2
    variance = np.sum(weights * (y + z * x) ** 2) / freedom if freedom else math.nan
    return _with_t_interval(z, math.sqrt(variance / np.sum(weights * x**2)), freedom)


def chapman_robson(
    counts: Sequence[float] | Array, *, sample_size: float | None = None
) -> Mortality:
    """Chapman and Robson's S = T / (n + T − 1), from n fish whose years past the first sum to T.

    ``counts`` are the fish aged, at consecutive fully recruited ages. Anything else, such as
    proportions or a raised catch, needs the ``sample_size``: the number of fish aged at these
    ages. Z is corrected for bias, and its error is widened by any overdispersion.
    """
    values = _amounts(counts)
    if sample_size is not None and values.any():
        values = values * sample_size / values.sum()
    elif (values != np.round(values)).any():
        raise InputError(
            "Chapman-Robson needs counts of fish, because its estimate and error depend on how "
            "many were aged; these are rates or proportions, so give the sample size"
        )
    age = np.arange(len(values))
    n, total = values.sum(), np.sum(age * values)
    if n < 3 or total < 1:
        raise InputError("Chapman-Robson needs at least three fish, one of them past the first age")
    survival = total / (n + total - 1)
    variance = survival * (survival - (total - 1) / (n + total - 2))
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    expected = n * survival**age / np.sum(survival**age)
    freedom = len(age) - 2
    dispersion = max(np.sum((values - expected) ** 2 / expected) / freedom, 1) if freedom else 1
    se = -math.expm1(-z) * math.sqrt(dispersion / (n * math.exp(-z)))
    return Mortality(*map(float, (z, se, z - Z * se, z + Z * se, survival, math.sqrt(variance))))


def paloheimo(catch: Array, effort: Array) -> Array:
    """Z from each year and age to the next: the log ratio of a cohort's catch per unit effort.

    ``catch`` is years by ages. The answer has one year and one age fewer, and is NaN where a
    catch or an effort is zero or missing.
    """
    catch, effort = np.asarray(catch, float), np.asarray(effort, float)[:, None]
    rate = np.log(np.where(catch > 0, catch, np.nan) / np.where(effort > 0, effort, np.nan))
    return rate[:-1, :-1] - rate[1:, 1:]


def mean_mortality(estimates: Array) -> Mortality:
    """The mean of Paloheimo's estimates at several ages, with an error from their scatter."""
    known = estimates[~np.isnan(estimates)]
    if not len(known):
        raise InputError("no cohort has a catch and an effort above zero in both years")
    se = known.std(ddof=1) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return _with_t_interval(known.mean(), se, len(known) - 1)


def _with_t_interval(z: float, se: float, freedom: int) -> Mortality:
    reach = stdtrit(freedom, 0.5 + LEVEL / 2) * se if freedom else math.nan
    survival = math.exp(-z)
    return Mortality(*map(float, (z, se, z - reach, z + reach, survival, survival * se)))


def _amounts(catch: Sequence[float] | Array) -> Array:
    values = np.asarray(catch, float)
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("needs one catch for each age, none of them missing or negative")
    return values

"""Yearly series, and the models that turn one kind of index into another."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.dynamics.survival import survivorship
from fishstock.errors import InputError, spans
from fishstock.screening.settings import Cohorts, Seabirds

Yearly: TypeAlias = "pd.Series[float]"


def yearly(series: Yearly) -> Yearly:
    """The known values, in order of year."""
    name = f"'{series.name}'" if series.name else "a series"
    if series.index.dtype.kind not in "iu" or series.index.has_duplicates:
        raise InputError(f"{name} must be indexed by whole years, each once")
    if series.dtype.kind not in "fiu" or np.isinf(series.dropna().to_numpy(dtype=float)).any():
        raise InputError(f"{name} must hold finite numbers")
    if series.isna().all():
        raise InputError(f"{name} has no values")
    return series.dropna().astype(float).sort_index().rename_axis("year")


def logged(series: Yearly) -> Yearly:
    if bad := spans(series.index[series <= 0]):
        raise InputError(f"'{series.name}' is not above zero in {bad}, so it has no logarithm")
    return series.map(np.log)


def detrended(series: Yearly) -> Yearly:
    """The residuals from a straight line, about the series' own mean."""
    time = series.index.to_numpy() - np.mean(series.index.to_numpy())
    return series - time * (time @ series.to_numpy()) / (time @ time or 1.0)


def longest_run(years: pd.Index[int]) -> range:
    """The longest stretch of consecutive years, or the latest of equals."""
    runs = np.split(years.to_numpy(), np.flatnonzero(np.diff(years) > 1) + 1)
    best = max(reversed(runs), key=len)
    return range(best[0], best[-1] + 1) if len(best) else range(0)


def adult_biomass(recruits: Yearly, cohorts: Cohorts) -> Yearly:
    """Y(y) = Σ w(a) R(y − a) exp(−a M), over ``cohorts.ages`` or else every age with a weight.

    A year is left out unless the recruitment of all its cohorts is known.
    """
    first = cohorts.first_age
    youngest, oldest = cohorts.ages or (first, first + len(cohorts.weights) - 1)
    weights = np.array(cohorts.weights[youngest - first : oldest - first + 1])
    return _survivors(yearly(recruits), youngest, weights, cohorts.natural_mortality)


def without_birds(output: Yearly, birds: Seabirds) -> Yearly:
    """An index of the birds' food from a colony's output G: Y(y) = G(y) / V(y)^exponent.

    The adults are the survivors of earlier output, V(y) = Σ G(y − a) exp(−a M), from the age at
    maturity to the oldest. A year is left out if V is unknown or zero.
    """
    output, ages = yearly(output), np.ones(birds.oldest - birds.age_at_maturity + 1)
    adults = _survivors(output, birds.age_at_maturity, ages, birds.mortality)
    return (output / adults[adults > 0] ** birds.exponent).dropna()


def _survivors(births: Yearly, youngest: int, weights: Array, mortality: float) -> Yearly:
    ages = youngest + np.arange(len(weights))
    alive = survivorship(np.full(ages[-1] + 2, np.exp(-mortality)), plus_group=False)[ages]
    years = pd.Index(births.index + youngest, name="year")
    born = np.column_stack([births.reindex(years - age) for age in ages])
    return pd.Series((born * weights * alive).sum(axis=1), years, name=births.name).dropna()

"""Pearson's correlation between yearly series, allowing for their autocorrelation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from fishstock._arrays import Array
from fishstock.estimation.intervals import Z
from fishstock.screening.series import Yearly, yearly

FEWEST_PAIRS = 5


class Correlation(NamedTuple):
    """``effective`` is how many independent pairs the ``pairs`` are worth."""

    pairs: int
    r: float = np.nan
    effective: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    p_value: float = np.nan


def paired(candidate: Yearly, target: Yearly, lag: int = 0) -> pd.DataFrame:
    """The candidate of each year beside the target ``lag`` years later."""
    later = target.set_axis(target.index - lag)
    return pd.DataFrame({"candidate": candidate, "target": later}).dropna()


def correlate(pairs: pd.DataFrame) -> Correlation:
    """r, with a two-sided t test and Fisher's interval on the effective number of pairs.

    1/n* = (1 + 2 Σ ρx(j) ρy(j)) / n over lags j up to n/5, and n* is at most n.
    """
    count = len(pairs)
    if count < FEWEST_PAIRS or (pairs.std() <= 1e-12 * pairs.abs().max()).any():
        return Correlation(count)
    scores = (pairs - pairs.mean()) / pairs.std(ddof=0)
    r = float(np.clip(scores.prod(axis=1).mean(), -1, 1))
    spaced = scores.reindex(range(pairs.index[0], pairs.index[-1] + 1)).to_numpy()
    shared = sum(np.prod(_autocorrelations(spaced, j)) for j in range(1, count // 5 + 1))
    effective = max(count / max(1 + 2 * shared, 1.0), 3.0 + 1e-6)
    with np.errstate(divide="ignore"):
        t = np.abs(r) * np.sqrt((effective - 2) / np.float64(1 - r**2))
        lower, upper = np.tanh(np.arctanh(r) + np.array([-Z, Z]) / np.sqrt(effective - 3))
    return Correlation(count, r, effective, lower, upper, 2 * stdtr(effective - 2, -t))


def outliers(series: Yearly, limit: float) -> pd.Index[int]:
    """The years whose value is more than ``limit`` SDs from the mean of them all."""
    return series.index[(series - series.mean()).abs() > limit * series.std()]


def lagged_correlation(
    candidate: Yearly, target: Yearly, *, lags: Iterable[int] = (0,), outlier_sd: float = 3.0
) -> pd.DataFrame:
    """By lag: ``pairs``, ``r``, ``effective``, ``lower``, ``upper`` and ``p_value``.

    The same columns, ending in ``_without``, leave out the candidate's outliers.
    """
    candidate, target = yearly(candidate), yearly(target)
    trimmed, rows = candidate.drop(outliers(candidate, outlier_sd)), {}
    for lag in lags:
        rows[lag] = [*correlate(paired(candidate, target, lag))]
        rows[lag] += correlate(paired(trimmed, target, lag))
    names = [*Correlation._fields, *(f"{name}_without" for name in Correlation._fields)]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="lag"), names)


def _autocorrelations(scores: Array, lag: int) -> Array:
    """Of each standardised column, from the pairs of years that are both known."""
    products = scores[lag:] * scores[:-lag]
    return np.nansum(products, axis=0) / np.maximum(np.isfinite(products).sum(axis=0), 1)

"""The periodogram with Fisher's test for ranked peaks, and squared coherency."""

from __future__ import annotations

from math import comb

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.dynamics.search import bisect
from fishstock.errors import InputError, spans
from fishstock.screening.correlation import paired
from fishstock.screening.series import Yearly, detrended, yearly

FEWEST_YEARS = 8
SIGNIFICANCE = 0.05
_BITS = 48


def peak_probability(share: float, *, rank: int, frequencies: int) -> float:
    """The chance that white noise gives its ``rank``-th highest peak more than ``share``.

    P = Σ (−1)^(j−r) C(j−1, r−1) C(m, j) (1 − j g)^(m−1), over j from r while j g < 1. The terms
    are huge and cancel, so they are summed as integers.
    """
    if not 1 <= rank <= frequencies:
        raise InputError(f"a rank must be from 1 to the number of frequencies, {frequencies}")
    one, g, m = 1 << _BITS, round(share * (1 << _BITS)), frequencies
    total = sum(
        (-1) ** (j - rank) * comb(j - 1, rank - 1) * comb(m, j) * (one - j * g) ** (m - 1)
        for j in range(rank, m + 1)
        if j * g < one
    )
    return total / one ** (m - 1)


def critical_share(*, rank: int, frequencies: int, level: float = SIGNIFICANCE) -> float:
    """The share of the variance that a peak of this rank must exceed to be significant."""
    if not 0 < level < 1:
        raise InputError(f"a level must be between 0 and 1, not {level:g}")

    def is_low(share: float) -> bool:
        return peak_probability(share, rank=rank, frequencies=frequencies) > level

    return sum(bisect(is_low, 0.0, 1 / max(rank, 1), within=1e-9)) / 2


def periodogram(series: Yearly, *, peaks: int = 10) -> pd.DataFrame:
    """By ``period`` in years: its ``share`` of the variance, and that share's ``rank``.

    The highest ``peaks`` also have a ``p_value``, the 5% ``critical`` share, and whether they are
    ``significant``. A peak counts only if every higher one does.
    """
    series = yearly(series)
    power = np.abs(_harmonics(series)) ** 2
    count = len(power)
    table = pd.DataFrame({"share": power / power.sum()}, _periods(len(series)))
    table["rank"] = table["share"].rank(ascending=False, method="first").astype(int)
    top = table.sort_values("rank").head(min(peaks, count // 2))
    ranked = list(enumerate(top["share"], start=1))
    chances = [peak_probability(share, rank=rank, frequencies=count) for rank, share in ranked]
    critical = [critical_share(rank=rank, frequencies=count) for rank, _ in ranked]
    table["p_value"] = pd.Series(chances, top.index)
    table["critical"] = pd.Series(critical, top.index)
    table["significant"] = table["rank"] <= np.cumprod(np.array(chances) < SIGNIFICANCE).sum()
    return table


def coherency(candidate: Yearly, target: Yearly, *, smoothing: int = 2) -> pd.DataFrame:
    """By ``period``: squared ``coherency``, its 5% ``critical`` value, and the target's ``delay``.

    W = |f_xy|² / (f_xx f_yy), each spectrum averaged over ``smoothing`` frequencies on either
    side, or as many as there are. With d = twice their number, the critical value is
    2F / (d − 2 + 2F) for F on 2 and d − 2 degrees of freedom, or 1 − α^(2 / (d − 2)).

    Each series first loses its straight-line trend, which would leak into every frequency and make
    any two trending series coherent.
    """
    pairs = paired(yearly(candidate), yearly(target))
    x, y = (_harmonics(detrended(pairs[column])) for column in pairs)
    if smoothing < 1:
        raise InputError(f"must be at least 1, not {smoothing}", ("smoothing",))
    if len(x) < 2 * smoothing + 1:
        raise InputError(
            f"smoothing over {smoothing} frequencies on each side needs "
            f"{4 * smoothing + 3} years; there are {len(pairs)}"
        )

    def smooth(values: Array) -> Array:
        return np.convolve(values, np.ones(2 * smoothing + 1), mode="same")

    cross, periods = smooth(x * y.conj()), _periods(len(pairs))
    with np.errstate(invalid="ignore"):
        squared = np.abs(cross) ** 2 / (smooth(np.abs(x) ** 2) * smooth(np.abs(y) ** 2))
    critical = 1 - SIGNIFICANCE ** (1 / (smooth(np.ones(len(x))) - 1))
    columns = {
        "coherency": squared,
        "critical": critical,
        "significant": squared > critical,
        "delay": np.angle(cross) / (2 * np.pi) * periods.to_numpy(),
    }
    return pd.DataFrame(columns, periods)


def _periods(years: int) -> pd.Index[float]:
    return pd.Index(years / np.arange(1, (years - 1) // 2 + 1), name="period")


def _harmonics(series: Yearly) -> Array:
    """The Fourier coefficients, without the mean's or that of a period of exactly two years."""
    if len(series) < FEWEST_YEARS:
        raise InputError(f"a spectrum needs {FEWEST_YEARS} years in a row, not {len(series)}")
    if gaps := spans(set(range(series.index[0], series.index[-1])) - set(series.index)):
        raise InputError(f"a spectrum needs every year, but there is no value for {gaps}")
    found = np.fft.rfft(series.to_numpy())[1 : (len(series) - 1) // 2 + 1]
    if np.abs(found).max() <= 1e-12 * series.abs().sum():
        raise InputError("the series does not vary at any period above two years")
    return found

"""CVs, bias and percentile intervals from refits, and a verdict on the run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import LEVEL, percentile_interval

# With fewer, each end of a 95% interval is set by the two or three most extreme refits.
_ENOUGH = 100


def statistics(estimate: Array, refits: Array, level: float = LEVEL) -> dict[str, Array]:
    """``cv`` and ``bias`` as shares of the estimate, and the percentiles ``lower`` and ``upper``.

    ``refits`` has the replicate on its first axis. All four are NaN for what does not vary, and
    the shares are NaN for an estimate of zero.
    """
    size = np.where(estimate == 0, np.nan, np.abs(estimate))
    with np.errstate(all="ignore"):
        varies = np.ptp(refits, axis=0) > 1e-12 * np.abs(estimate)
        lower, upper = percentile_interval(refits, level)
        columns = {
            "cv": refits.std(axis=0, ddof=1) / size,
            "bias": (refits.mean(axis=0) - estimate) / size,
            "lower": lower,
            "upper": upper,
        }
    return {name: np.where(varies, column, np.nan) for name, column in columns.items()}


def commonest(reasons: Mapping[int, str]) -> str:
    """The main reasons for which replicates failed, with their counts."""
    return "; ".join(f"{why} ({times})" for why, times in Counter(reasons.values()).most_common(3))


def verdict(replicates: int, failures: Mapping[int, str], scheme: str, seed: int) -> Check:
    kept = replicates - len(failures)
    message = f"{kept:,} of {replicates:,} refits were kept ({scheme} scheme, seed {seed})."
    if failures:
        return Check(
            "bootstrap",
            "fail" if kept < max(replicates / 2, 2) else "warn",
            f"{message} The others failed: {commonest(failures)}. Failures tend to be the extreme "
            "cases, so the bootstrap intervals may be too narrow.",
            "The table bootstrap_failures lists them. Many mean that the data barely determine "
            "the model: estimate fewer parameters.",
        )
    if kept < _ENOUGH:
        return Check(
            "bootstrap",
            "warn",
            f"{message} That is too few for a {LEVEL:.0%} interval.",
            f"Use at least {_ENOUGH} replicates, and 1,000 for figures that will be quoted.",
        )
    return Check("bootstrap", "pass", message)

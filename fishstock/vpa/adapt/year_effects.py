"""Whether the ages of an index err together in a year, which the standard errors assume not."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fishstock.estimation.checks import Check

_SIGNIFICANT = 0.01
# Residuals smaller than this are the rounding of exact data.
_NEGLIGIBLE = 1e-4


def year_effects_check(fits: pd.DataFrame) -> Check:
    """An analysis of variance of each index's residuals by year.

    The root of its F ratio is how far the error of a year's mean over ages is understated.
    """
    found, indices = [], fits.groupby("index", sort=False)
    for name, rows in indices:
        residual = rows["residual"].to_numpy()
        years, year = np.unique(rows["year"], return_inverse=True)
        among, within = len(years) - 1, len(rows) - len(years)
        if min(among, within) < 2 or residual.std() < _NEGLIGIBLE:
            continue
        means = (np.bincount(year, residual) / np.bincount(year))[year]
        spread = max(np.sum((residual - means) ** 2) / within, _NEGLIGIBLE**2)
        ratio = np.sum((means - residual.mean()) ** 2) / among / spread
        if fdtrc(among, within, ratio) < _SIGNIFICANT / len(indices):
            found.append(f"'{name}' ({np.sqrt(ratio):.1f} times)")
    if not found:
        return Check("year_effects", "pass", "No index has clear year effects in its residuals.")
    return Check(
        "year_effects",
        "warn",
        "The ages of an index err together, so its yearly means vary more than independent errors "
        f"would: {', '.join(found)}.",
        "The standard errors may be too small by a similar factor. Compare with mlvpa.",
    )

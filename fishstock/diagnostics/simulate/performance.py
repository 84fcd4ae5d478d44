"""Bias, spread and coverage of many fits to samples of one truth."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
import pandas as pd


def performance(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Summarise the fits that converged, for each method, quantity and year.

    ``bias``, ``median_bias`` and ``rmse`` are shares of the truth, and ``cv`` is a share of the
    mean. ``cv_with_failures`` counts the other fits too. ``delta_cv`` is the median of the CVs
    that the fits claimed, and ``coverage`` the share of their intervals that held the truth.
    ``bootstrap_cv`` and ``bootstrap_coverage`` are the same for the bootstrap, and
    ``bootstrap_cv_sd`` is how much its CV varies from sample to sample.
    """
    keys, z = ["method", "quantity", "year"], NormalDist().inv_cdf(0.5 + level / 2)
    with np.errstate(all="ignore"):
        claimed = (fits["se"] / fits["estimate"]).where(fits["se"] > 0)
        table = fits.assign(
            error=fits["estimate"] / fits["truth"] - 1,
            squared=(fits["estimate"] / fits["truth"] - 1) ** 2,
            claimed=claimed,
            held=(np.abs(np.log(fits["estimate"] / fits["truth"])) <= z * claimed) + 0 * claimed,
        )
    if "bootstrap_cv" in table:
        held = table["truth"].between(table["bootstrap_lower"], table["bootstrap_upper"])
        table["bootstrap_held"] = held + 0 * table["bootstrap_cv"]
    every = table.groupby(keys, sort=False, dropna=False)["estimate"]
    spread = every.transform("std") / every.transform("mean")
    groups = table.assign(spread=spread)[table["converged"]].groupby(keys, sort=False, dropna=False)
    columns = {
        "truth": groups["truth"].first(),
        "fits": groups["estimate"].count(),
        "mean": groups["estimate"].mean(),
        "bias": groups["error"].mean(),
        "median_bias": groups["error"].median(),
        "cv": groups["estimate"].std() / groups["estimate"].mean(),
        "rmse": groups["squared"].mean() ** 0.5,
        "cv_with_failures": groups["spread"].first(),
        "delta_cv": groups["claimed"].median(),
        "coverage": groups["held"].mean(),
    }
    if "bootstrap_cv" in table:
        several = groups["bootstrap_cv"].count() > 1
        columns |= {
            "bootstrap_cv": groups["bootstrap_cv"].median(),
            "bootstrap_cv_sd": groups["bootstrap_cv"].std(),
            "bootstrap_coverage": groups["bootstrap_held"].mean().where(several),
        }
    summary = pd.DataFrame(columns).reset_index()
    # An input that a method holds fixed is not an estimate.
    return summary[summary["year"].notna() | (summary["cv"] > 1e-12)].reset_index(drop=True)

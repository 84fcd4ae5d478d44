"""Runs boiled down to the tables behind fan charts and worm plots, and the checks on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fishstock.advice.simulation.loop import Paths
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.estimation.checks import Check
from fishstock.estimation.text import percent

PERCENTILES = {"p05": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}
WORMS = 8


def quantile_table(paths: Paths, first_year: int, **labels: str) -> pd.DataFrame:
    """The mean and the percentiles of each series in each year, over the runs that have it."""
    names, years, rows = [], [], []
    for name, values in paths.items():
        found = np.percentile(values, list(PERCENTILES.values()), axis=1).T
        gaps = np.isnan(found).any()
        for step, row in enumerate(values):
            known = row[~np.isnan(row)] if gaps else row
            if len(known):
                levels = np.percentile(known, list(PERCENTILES.values())) if gaps else found[step]
                names.append(name)
                years.append(first_year + step)
                rows.append([known.mean(), *levels])
    table = pd.DataFrame({**labels, "series": names, "year": years})
    return table.join(pd.DataFrame(rows, columns=["mean", *PERCENTILES]))


def worm_table(paths: Paths, first_year: int, **labels: str) -> pd.DataFrame:
    """The first few runs of each series."""
    parts = []
    for name, values in paths.items():
        steps, runs = np.indices(values[:, :WORMS].shape).reshape(2, -1)
        columns = {"run": runs, "year": first_year + steps, "value": values[steps, runs]}
        parts.append(pd.DataFrame({**labels, "series": name, **columns}))
    return pd.concat(parts, ignore_index=True)


def history_table(models: Mapping[str, OperatingModel]) -> pd.DataFrame:
    """What each fit estimates, and the real catches and indices, under the names of the paths."""
    parts = {}
    for name, model in models.items():
        series = dict(model.history.items())
        for fleet, catch in zip(model.fleets, model.catches.T, strict=True):
            series[f"catch.{fleet}"] = pd.Series(catch, model.stock.years)
        for index, gauge in model.gauges.items():
            years, values = gauge.observed
            series[f"index.{index}"] = pd.Series(values, years + gauge.lag)
        parts[name] = pd.concat(series).dropna()
    return pd.concat(parts, names=["model", "series", "year"]).rename("value").reset_index()


def assumptions(models: Mapping[str, OperatingModel]) -> pd.DataFrame:
    """The numbers that each model took from its fit or its settings."""
    rows = {}
    for name, model in models.items():
        luck = model.luck
        rows[name] = {
            "k": model.estimate.k,
            "sigma_r": luck.sigma_r,
            "autocorrelation": luck.autocorrelation,
            "bias_correction": luck.bias_correction,
            "first_random_year": luck.first_year,
        } | {f"sd.{index}": np.median(gauge.sds) for index, gauge in model.gauges.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")


def model_checks(models: Iterable[OperatingModel]) -> list[Check]:
    return [check for model in models for check in model.checks]


def shortfall_check(chances: Mapping[str, float]) -> Check:
    """``chances`` are, for each case, the share of runs in which some catch was capped."""
    worst = max(chances, key=lambda name: chances[name])
    if not chances[worst]:
        return Check("shortfall", "pass", "Every catch could be taken in every run.")
    count = sum(chance > 0 for chance in chances.values())
    return Check(
        "shortfall",
        "warn",
        f"In {count} of {len(chances)} cases the stock could not always give the catch, which was "
        f"capped at the harvest limit. At worst, under {worst}, that happened in "
        f"{percent(chances[worst])} of the runs.",
        "The catches reported are those taken; the tables give the shortfall.",
    )

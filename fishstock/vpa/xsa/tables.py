"""The tables of an XSA: catchabilities, residuals and the estimates of survivors."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.vpa.tuning import fit_table
from fishstock.vpa.xsa.model import Model, State


def tables(model: Model, log_survivors: Array, state: State) -> dict[str, pd.DataFrame]:
    catches, series, line = model.catches, model.series, state.calibration
    slope = line.slope[series.of]
    fitted = np.exp(series.log_values - line.residual / slope)
    freedom = series.total_weight - 1 - series.power
    sd = np.sqrt(series.sum(line.residual**2) / freedom)
    fits = fit_table(catches, series.used, fitted, np.maximum(sd[series.of] / np.abs(slope), 1e-9))
    borrowed = series.lender != np.arange(len(series.names))
    catchability = {
        "index": series.names,
        "age": catches.ages[0] + series.columns,
        "model": np.where(series.power, "power", np.where(borrowed, "plateau", "constant")),
        "log_q": -line.intercept / line.slope,
        "intercept": line.intercept,
        "slope": line.slope,
        "se": sd * np.sqrt(1 + 1 / series.total_weight),
        "count": np.bincount(series.of),
    }
    cohort, value, weight = map(np.concatenate, zip(*state.estimates.values(), strict=True))
    kinds = list(state.estimates)
    kind = np.repeat(np.arange(len(kinds)), [len(part.cohort) for part in state.estimates.values()])
    source = np.r_[len(kinds) + series.of, kind[len(slope) :]]
    ages = [
        catches.ages[0] + series.columns[series.of],
        catches.ages[0] + catches.end[1][cohort[len(slope) :]],
    ]
    estimates = {
        "year_class": catches.year_class(cohort),
        "kind": pd.Index(kinds).take(kind),
        "source": pd.Index([*kinds, *series.names]).take(source),
        "age": np.concatenate(ages),
        "survivors": np.exp(value),
        "weight": weight,
        "share": weight / np.bincount(cohort, weight)[cohort],
    }
    return {
        "age_index_fits": fits,
        "catchability": pd.DataFrame(catchability),
        "survivor_estimates": pd.DataFrame(estimates, copy=False),
        "survivors": _survivors(model, log_survivors, state),
    }


def _survivors(model: Model, log_survivors: Array, state: State) -> pd.DataFrame:
    """The internal log SE comes from the estimates' SEs, and the external from their scatter."""
    catches, index = model.catches, state.estimates["index"]
    cohort, value, weight = map(np.concatenate, zip(*state.estimates.values(), strict=True))
    variance = 1 / weight
    variance[: len(index.value)] = np.maximum(state.calibration.se, model.settings.min_se) ** 2

    def summed(values: Array) -> Array:
        return np.bincount(cohort, values, model.count)

    total, count = summed(weight), np.bincount(cohort, minlength=model.count)
    scatter = summed(weight * (value - state.log_survivors[cohort]) ** 2)
    return pd.DataFrame(
        {
            "year_class": catches.year_class(np.arange(model.count)),
            "year": catches.years[0] + catches.end[0],
            "age": catches.ages[0] + catches.end[1],
            "survivors": np.exp(log_survivors) * ~model.absent,
            "internal_se": np.sqrt(summed(weight**2 * variance)) / total,
            "external_se": np.where(count > 1, np.sqrt(scatter / (total * (count - 1))), np.nan),
            "index_share": np.bincount(index.cohort, index.weight, model.count) / total,
        }
    )

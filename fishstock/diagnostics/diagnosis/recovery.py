"""Self-test: does the method recover a stock that obeys its own model?"""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.diagnostics.diagnosis.refits import judged_series, series_of, short_label
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.simulations import simulated
from fishstock.diagnostics.diagnosis.verdicts import (
    Diagnostic,
    Grade,
    Verdict,
    diagnostic,
    failed_refits,
    skipped,
)
from fishstock.diagnostics.sampling import fitted_sources
from fishstock.estimation.intervals import LEVEL, Z
from fishstock.estimation.result import Result

NAME = "self_test"
_QUANTILES = {"lower": 0.5 - LEVEL / 2, "median": 0.5, "upper": 0.5 + LEVEL / 2}
# The shares of refits that may fail, and that must lie within the fit's own margin of error.
_FEW_FAILURES = 0.1
_LEAST_COVERAGE = 0.8


def self_test(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Take the fit as the truth, simulate data with its own errors, and refit each set.

    ``statistics`` holds the median relative error of each series in the last year of the catches.
    Uses ``simulations``, ``tolerance`` and ``seed`` of the settings.
    """
    settings = settings or Settings()
    if not fitted_sources(fit):
        reason = f"This {fit.method} fit has no model of errors in its data to simulate from."
        return skipped(NAME, fit, reason)
    if not fit.converged:
        return skipped(NAME, fit, "The fit failed its checks, so it cannot serve as the truth.")
    tried = settings.simulations
    series, failed = simulated(fit, tried, settings.seed)
    failures = {f"Simulation {n + 1}": f"{why[:1].upper()}{why[1:]}." for n, why in failed.items()}
    judged, what = judged_series(fit)
    tolerance = settings.tolerance
    threshold = (
        f"A median error in final {what} within {tolerance:.0%}, with at least half the refits "
        f"converged. Warnings: an error over {tolerance / 2:.0%}, or over {tolerance:.0%} in an "
        f"earlier year; over {_FEW_FAILURES:.0%} of refits failing; or under "
        f"{_LEAST_COVERAGE:.0%} of them within the fit's {LEVEL:.0%} margin of error."
    )
    if len(failures) > tried / 2:
        finding = f"Only {tried - len(failures)} of {tried} simulated data sets could be fitted."
        meaning = "Data like these seldom determine the model, so this fit may be a lucky one."
        verdict = Verdict(NAME, "fail", finding, threshold, meaning)
        statistics = {"simulations": tried, "failed": len(failures)}
        return diagnostic(NAME, fit, [verdict], statistics=statistics, failures=failures)
    truth = series_of(fit)
    errors = {
        name: series[name][truth.index] / truth[name].where(truth[name] > 0) - 1
        for name in map(str, truth)
    }
    table = pd.concat(
        {
            name: pd.DataFrame({column: error.quantile(q) for column, q in _QUANTILES.items()})
            for name, error in errors.items()
        },
        names=["series", "year"],
    )
    final = table[table.index.get_level_values("year") == truth.index[-1]].droplevel("year")
    coverage = _coverage(fit, judged, errors[judged].iloc[:, -1])
    bias = final["median"][judged]
    finding = (
        f"The median error in final {what} is {bias:+.1%}, and {LEVEL:.0%} of errors are from "
        f"{final['lower'][judged]:+.0%} to {final['upper'][judged]:+.0%}."
    ) + failed_refits(len(failures), tried, "refits")
    status, meaning = _judged(bias / tolerance, coverage, len(failures) / tried)
    medians = errors[judged].median().dropna()
    year = int(medians.index[int(medians.abs().argmax())])
    if status == "pass" and abs(medians[year]) > tolerance:
        status, meaning = (
            "warn",
            (
                f"The present is recovered but the past is not: the median error in {year} is "
                f"{medians[year]:+.0%}. Treat any ratio to that past, such as depletion, with care."
            ),
        )
    return diagnostic(
        NAME,
        fit,
        [Verdict(NAME, status, finding, threshold, meaning)],
        statistics={
            "median_error": final["median"].to_dict(),
            "coverage": coverage,
            "simulations": tried,
            "failed": len(failures),
        },
        tables={"errors": table.reset_index()},
        failures=failures,
        text_tables={f"Errors of the refits in {truth.index[-1]}.": _readable(fit, final)},
    )


def _coverage(fit: Result, name: str, errors: pd.Series[float]) -> float:
    """The share of refits as near the truth as the fit's standard error says; NaN without one."""
    final = fit.timeseries.loc[fit.stock.years[-1]]
    cv = final.get(f"{name}_se", np.nan) / final[name]
    return float(np.mean(np.abs(np.log1p(errors)) <= Z * cv)) if cv > 0 else np.nan


def _judged(bias: float, coverage: float, failed: float) -> tuple[Grade, str]:
    """``bias`` is in units of the tolerance."""
    if abs(bias) > 0.5:
        way = "high" if bias > 0 else "low"
        meaning = (
            f"Even when its model is exactly right, the method's answer tends to be too {way}."
        )
        return "fail" if abs(bias) > 1 else "warn", meaning
    if coverage < _LEAST_COVERAGE:
        return "warn", (
            f"Only {coverage:.0%} of refits are as near the truth as the fit's standard error "
            "says, so its intervals are too narrow."
        )
    if failed > _FEW_FAILURES:
        return (
            "warn",
            "Data like these often cannot be fitted, and the refits left are the easy ones.",
        )
    return "pass", "The method recovers a stock that obeys its model. The real one may not obey it."


def _readable(fit: Result, final: pd.DataFrame) -> pd.DataFrame:
    rows = {
        short_label(name, fit): {
            "Median": f"{row['median']:+.1%}",
            f"{LEVEL:.0%} of refits": f"{row['lower']:+.0%} to {row['upper']:+.0%}",
        }
        for name, row in final.dropna().iterrows()
    }
    return pd.DataFrame(rows).T

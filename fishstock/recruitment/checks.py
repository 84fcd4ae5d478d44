"""Named checks on a stock-recruit fit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.dynamics.recruitment import lag_correlation
from fishstock.errors import spans
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import Z
from fishstock.recruitment.estimates import Estimates
from fishstock.recruitment.settings import Settings

FLAGS = {
    "": "",
    "linear": "no density dependence",
    "flat": "no fall at low biomass",
    "gamma": "γ at a bound",
}
# Beyond this share of resamples, an end of a 95% interval rests on them.
_TAIL = 0.025
# In SDs of the residuals.
_OUTLYING = 4


def recruit_checks(
    name: str,
    found: Estimates,
    pairs: pd.DataFrame,
    replicates: pd.DataFrame,
    settings: Settings,
    values: pd.Series[float],
) -> list[Check]:
    checks = [_optimum(name, found), _independence(pairs["residual"], settings)]
    checks.append(_outliers(pairs["residual"]))
    if "k" in values and found.edge[0] != "linear":
        checks.append(_unfished(values["k"], pairs["ssb"].max()))
    return checks + ([_resamples(replicates, settings.bootstrap)] if settings.bootstrap else [])


def _optimum(name: str, found: Estimates) -> Check:
    check, edge = "interior_optimum", found.edge[0]
    if not found.converged[0]:
        return Check(check, "fail", "The search did not settle.", "Try a simpler curve.")
    if edge == "linear":
        return Check(
            check,
            "fail",
            f"Recruits per spawner do not fall as the stock grows, so the {name} curve has no "
            "interior optimum with density dependence, and gives no K or MSY.",
            "Fix the steepness, or use per-recruit reference points.",
        )
    if edge == "flat":
        return Check(
            check,
            "warn",
            f"The {name} curve has no interior optimum: it bends below every observed biomass, "
            "so its slope at the origin, its steepness and Fcrash are not determined.",
            "Do not use it below the lowest observed biomass, or fix the steepness.",
        )
    if edge == "gamma":
        message = (
            f"The {name} curve has no interior optimum: γ is at its bound, {found.gamma[0]:g}."
        )
        return Check(check, "warn", message, "Fix γ, or use a curve with two parameters.")
    return Check(check, "pass", f"The {name} curve has an interior optimum.")


def _independence(residuals: pd.Series[float], settings: Settings) -> Check:
    if settings.errors == "ar1":
        return Check("autocorrelation", "pass", "It is estimated.")
    rho = lag_correlation(residuals.index.to_numpy(), residuals.to_numpy())
    message = f"The residuals of successive year classes have a correlation of {rho:.2f}"
    if rho <= Z / np.sqrt(len(residuals)):
        return Check("autocorrelation", "pass", f"{message}.")
    return Check(
        "autocorrelation",
        "warn",
        f"{message}, so the intervals are too narrow and risks too low.",
        'Try errors = "ar1", with least squares.',
    )


def _outliers(residuals: pd.Series[float]) -> Check:
    """The spread is taken from the median deviation, which the outliers cannot inflate."""
    deviations = (residuals - residuals.median()).abs()
    far = residuals.index[deviations > max(_OUTLYING * 1.4826 * deviations.median(), np.log(3))]
    if far.empty:
        return Check("outliers", "pass", "No year class lies far from the rest.")
    return Check(
        "outliers",
        "warn",
        f"Year class {spans(far)} lies far from the curve, and sways it and its σ.",
        "If the assessment barely knows it, leave it out with omit_last or year_classes.",
    )


def _unfished(k: float, largest: float) -> Check:
    if np.isnan(k):
        return Check(
            "unfished_biomass",
            "fail",
            "The curve lies below the replacement line: the stock would die out unfished.",
            "Check M, maturity, weights and their units.",
        )
    message = f"K is {k / largest:.3g} times the largest spawning biomass that was fitted"
    if k <= 3 * largest:
        return Check("unfished_biomass", "pass", f"{message}.")
    remedy = "Compare K and MSY under other curves."
    return Check("unfished_biomass", "warn", f"{message}, so it rests on the curve's form.", remedy)


def _resamples(replicates: pd.DataFrame, asked: int) -> Check:
    failed, flagged = asked - len(replicates), int((replicates["flag"] != "").sum())
    message = f"Of {asked} resamples, {failed} failed and {flagged} have no interior optimum."
    if failed + flagged <= _TAIL * asked:
        return Check("bootstrap", "pass", message)
    remedy = "One end of some intervals is set by a bound, not by the data."
    return Check("bootstrap", "warn", message, remedy)

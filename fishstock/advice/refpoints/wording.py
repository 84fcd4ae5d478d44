"""What the reference points rest on, why any is not defined, and the checks on them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock.advice.refpoints.basis import Basis
from fishstock.advice.refpoints.risk import RiskCurve
from fishstock.advice.refpoints.settings import Settings
from fishstock.errors import spans
from fishstock.estimation.checks import Check
from fishstock.estimation.intervals import LEVEL
from fishstock.estimation.result import Result

_PER_RECRUIT = {
    "f_01": "Yield per recruit is still rising steeply at the highest F considered.",
    "f_max": "Yield per recruit has no maximum: it is still rising at the highest F considered.",
    "f_med": "No F makes the median year class just replace its parents.",
}


def basis(found: Basis, source: Result | pd.DataFrame, settings: Settings) -> str:
    curve = "Per recruit only"
    if found.origin == "fit" and found.fit:
        curve = f"A {found.fit.name} curve by {found.fit.settings.estimator}"
    elif found.origin == "given" and settings.curve:
        curve = f"The given {settings.curve.name} curve"
    elif found.origin == "own":
        curve = "The fit's own stock-recruit curve"
    if not isinstance(source, Result):
        group = "a" if settings.plus_group else "not a"
        return f"{curve}. F multiplies the table's selectivity. The last age is {group} plus group"
    stock, default = source.stock, 1 if source.method == "aspm" else 3
    biology, fishing = (
        spans(stock.years[-(count or default) :])
        for count in (settings.biology_years, settings.fishing_years)
    )
    ages = stock.f_ages
    f = f"the mean at ages {ages[0]}-{ages[1]}" if ages else "the highest at any age"
    return f"{curve}, with the biology of {biology} and the selectivity of {fishing}. F is {f}"


def own_errors(result: Result) -> str:
    return "its posterior" if "posterior_sd" in result.estimates else "the delta method"


def intervals(
    found: Basis, source: Result | pd.DataFrame, drawn: pd.DataFrame, assessed: bool
) -> str:
    if drawn.empty:
        if found.origin == "own" and isinstance(source, Result):
            how = own_errors(source)
            return f"Intervals are the fit's own, by {how}, where it has the quantity."
        return "There are no intervals, as nothing was resampled."
    start = f"Intervals are percentiles of {len(drawn):,} replicates"
    if not assessed:
        return (
            f"{start} of the stock-recruit pairs. They take the assessment as exact, and so are "
            "too narrow; bootstrap it to carry its errors through."
        )
    text = f"{start} of the assessment's bootstrap"
    text += ", each with a resample of its stock-recruit pairs." if found.fit else "."
    held = isinstance(source, Result) and source.method == "aspm"
    return text + " Selectivity is held at its estimate." * held


def undefined(
    found: Basis, values: Mapping[str, float], risk: RiskCurve | None, level: float
) -> dict[str, str]:
    def reason(name: str) -> str:
        if name in _PER_RECRUIT:
            return _PER_RECRUIT[name]
        if name.startswith("f_spr"):
            return "No F considered leaves so little spawning."
        if name == "catch_at_risk" and risk is not None:
            if risk.table["risk"].iloc[0] > level:
                return "The risk is above that level even with no catch."
            return "No catch that the harvest limit lets through is so risky."
        if found.lacking:
            return found.lacking
        if np.isnan(values["k"]):
            return "The curve lies below the replacement line, even without fishing."
        if name == "f_crash":
            return "The stock still replaces itself at the highest F considered."
        return "Equilibrium yield has no maximum: it is still rising at the highest F considered."

    return {name: reason(name) for name, value in values.items() if np.isnan(value)}


def checks(
    found: Basis,
    values: Mapping[str, float],
    drawn: pd.DataFrame,
    risk: RiskCurve | None,
    settings: Settings,
) -> list[Check]:
    """A curve that fails leaves its points not defined, and the per-recruit points usable."""
    inherited = found.fit.checks if found.fit else ()
    made = [
        check if check.passed else replace(check, status="warn")
        for check in inherited
        if check.name != "assessment"
    ]
    if found.origin != "none":
        made.append(_msy(values))
    if len(drawn):
        made.append(_defined(values, drawn))
    if risk is None and settings.risk.runs and found.origin == "given" and values["k"] > 0:
        message = "It was not simulated, as the given curve has no σ_R."
        made.append(Check("risk", "warn", message, "Set refpoints.risk.sigma_r."))
    if risk is not None:
        rows = risk.table[risk.table["catch"] == risk.largest]
        if (rows["shortfall"] > settings.risk.level).any():
            message = (
                f"In {rows['shortfall'].max():.0%} of runs the largest catch could not be taken in "
                "every year, so the harvest limit, and not restraint, protects the stock."
            )
            made.append(Check("risk", "warn", message, "Choose a lower catch from the risk table."))
    return made


def _msy(values: Mapping[str, float]) -> Check:
    if np.isnan(values["msy"]):
        return Check("msy", "warn", "MSY is not defined.", "Use a per-recruit reference point.")
    if values["f_msy"] > 0.95 * values["f_crash"]:
        message = "F at MSY is within 5% of Fcrash: the yield curve peaks at the edge of collapse."
        return Check("msy", "warn", message, "Do not use it as a target.")
    if values["f_msy"] > 1.1 * values["f_max"]:
        message = (
            "F at MSY is above Fmax, so it rests on the curve's claim that a smaller stock gives "
            "more recruits."
        )
        return Check("msy", "warn", message, "Compare it with that of a curve with no dome.")
    return Check("msy", "pass", "The yield curve has a peak.")


def _defined(values: Mapping[str, float], drawn: pd.DataFrame) -> Check:
    shares = drawn.isna().mean()
    shares = shares[[np.isfinite(values[name]) for name in shares.index]]
    lacking = shares[shares > (1 - LEVEL) / 2]
    if lacking.empty:
        return Check("intervals", "pass", "Each estimate is defined in nearly every replicate.")
    names = [str(name) for name in lacking.index if name.startswith("f_") or name in ("msy", "k")]
    return Check(
        "intervals",
        "warn",
        f"Up to {lacking.max():.0%} of replicates have no {', '.join(names)}.",
        "Intervals come from the other replicates, and so are too narrow.",
    )

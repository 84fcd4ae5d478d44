"""Put the reference points, their intervals and the risks together."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock import recruitment
from fishstock._arrays import Array, Real
from fishstock.advice.conditions import k_notes
from fishstock.advice.refpoints import wording
from fishstock.advice.refpoints.basis import Basis, find_basis, resampled, under_curves
from fishstock.advice.refpoints.equilibria import Equilibria
from fishstock.advice.refpoints.pooled import pooled_estimates, pooled_points
from fishstock.advice.refpoints.result import ReferencePoints
from fishstock.advice.refpoints.risk import Futures, RiskCurve, risk_curve
from fishstock.advice.refpoints.settings import Settings
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.dynamics.surplus import marginal_yield_point
from fishstock.errors import InputError, spans
from fishstock.estimation.analysis import assessment_check
from fishstock.estimation.carried import Replicates, carried
from fishstock.estimation.checked import announce
from fishstock.estimation.intervals import percentile_table
from fishstock.estimation.result import Result
from fishstock.estimation.summary import final_year

_WITH_CURVE = ("f_msy", "f_crash", "msy", "ssb_msy", "k")


def calculate(
    source: Result | pd.DataFrame,
    settings: Settings | None = None,
    *,
    recruit: recruitment.Settings | None = None,
    pairs: pd.DataFrame | None = None,
) -> ReferencePoints:
    """Per-recruit and MSY reference points, the f0.1 quota, and the risk of constant catches.

    Args:
        source: A fit of any method, or a table by age with ``selectivity``,
            ``natural_mortality``, ``maturity``, ``stock_weight`` and ``catch_weight``. If the fit
            was bootstrapped, its replicates are carried through.
        settings: The points wanted, and the simulation of risk.
        recruit: How to fit the stock-recruit curve, and how many resamples of it to carry through.
        pairs: A table by year of ``ssb`` and ``recruits`` to fit it to, in place of the fit's.

    Raises:
        InputError: If the data or the settings cannot be used. A point that does not exist is
            NaN, and ``undefined`` says why.
    """
    settings = settings or Settings()
    result = source if isinstance(source, Result) else None
    year, current = _current(result, settings)
    # Pairs from elsewhere do not vary with the replicates of this fit.
    replicates = carried(source) if pairs is None else None
    with np.errstate(all="ignore"):
        if result is not None and result.method == "production":
            parts = _pooled(result, year, current, carried(result))
            if pairs is not None or settings.curve or settings.recruitment == "fit":
                parts["notes"] = ("A production model has no use for a stock-recruit curve.",)
        else:
            basis = find_basis(source, settings, recruit or recruitment.Settings(), pairs)
            parts = _by_age(basis, source, settings, year, current, replicates)
    checks = [*([assessment_check(result)] if result else []), *parts.pop("checks", ())]
    return announce(
        ReferencePoints(
            title=f"{result.title}, {result.method}" if result else "Reference points",
            units=result.stock.units if result else None,
            method=result.method if result else "",
            settings=settings,
            current_year=year,
            checks=tuple(checks),
            **parts,
        )
    )


def msy_under(
    curves: StockRecruit, source: Result | pd.DataFrame, settings: Settings | None = None
) -> dict[str, Array]:
    """``msy``, ``ssb_msy`` and ``k`` under each of many curves, whose parameters are columns."""
    found = under_curves(source, settings or Settings(), curves)
    with np.errstate(all="ignore"):
        values = _values(found, {"unfished": 0 * found.highest, "f_msy": found.at_msy()})
    return {name: values[name] for name in ("msy", "ssb_msy", "k")}


def _current(result: Result | None, settings: Settings) -> tuple[int | None, float | None]:
    if result is None or settings.current_ssb is not None:
        return None, settings.current_ssb
    if "ssb" not in result.timeseries:
        return None, None
    ssb, year = result.timeseries["ssb"].dropna(), settings.current_year or final_year(result)
    if year not in ssb.index:
        raise InputError(f"must be within {spans(ssb.index)}", ("refpoints", "current_year"))
    return year, float(ssb[year])


def _with_status(values: dict[str, Any], current: Real | None) -> dict[str, Any]:
    biomass, harvest = marginal_yield_point(values["k"], values["ssb_msy"], values["msy"])
    values = values | {"ssb_01": biomass}
    if current is None:
        return values
    return values | {
        "ssb_final": current,
        "ssb_over_ssb_msy_final": current / values["ssb_msy"],
        "depletion_final": current / values["k"],
        "quota_01": current * harvest,
    }


def _values(found: Equilibria, efforts: dict[str, Array]) -> dict[str, Array]:
    """The estimates of each replicate."""
    at = {name: found.describe(effort) for name, effort in efforts.items()}
    values = {name: columns["f"] for name, columns in at.items() if name != "unfished"}
    if found.has_curve:
        k = at["unfished"]["ssb"]
        values |= {"msy": at["f_msy"]["catch"], "ssb_msy": at["f_msy"]["ssb"]}
        values["k"] = np.where(k > 0, k, np.nan)
    else:
        values |= dict.fromkeys(_WITH_CURVE, np.full((1, 1), np.nan))
    return {name: column[:, 0] for name, column in values.items()}


def _by_age(
    basis: Basis,
    source: Result | pd.DataFrame,
    settings: Settings,
    year: int | None,
    current: float | None,
    replicates: Replicates | None,
) -> dict[str, Any]:
    found, pairs = basis.equilibria, basis.pairs
    survival = None if pairs is None else (pairs["recruits"] / pairs["ssb"]).median()
    efforts = found.efforts(settings.spr, survival)
    values = {
        n: float(np.ravel(v)[0]) for n, v in _with_status(_values(found, efforts), current).items()
    }
    drawn = _replicates(basis, source, settings, year, current, replicates)
    risk = _risk(basis, source, settings, values)
    if risk is not None:
        values["catch_at_risk"] = risk.largest
    estimates = percentile_table(values, {str(name): c.to_numpy() for name, c in drawn.items()})
    notes = basis.fit.notes if basis.fit else ()
    if basis.origin == "own" and isinstance(source, Result):
        notes += k_notes(source, values["k"])
        estimates = _with_own_errors(estimates, source) if drawn.empty else estimates

    points = {name: found.describe(effort) for name, effort in efforts.items()}
    if found.conditions.rate.any():
        recent = replace(found, conditions=replace(found.conditions, mix=found.conditions.rate))
        points["recent"] = recent.describe(np.ones((1, 1)))
    table = pd.DataFrame({name: {c: v[0, 0] for c, v in p.items()} for name, p in points.items()}).T
    reach = np.nanmax([effort[0, 0] for name, effort in efforts.items() if name != "f_crash"])
    reach = min(1.5 * reach or np.inf, found.highest[0, 0])
    if np.isfinite(crash := efforts.get("f_crash", np.full((1, 1), np.nan))[0, 0]):
        reach = max(reach, min(crash, 3 * reach))
    curve = found.describe(np.linspace(0, reach, 201)[None])
    return {
        "basis": wording.basis(basis, source, settings),
        "intervals": wording.intervals(basis, source, drawn, replicates is not None),
        "estimates": estimates,
        "undefined": wording.undefined(basis, values, risk, settings.risk.level),
        "points": table.rename_axis("point"),
        "curve": pd.DataFrame({name: column[0] for name, column in curve.items()}),
        "risk": pd.DataFrame() if risk is None else risk.table,
        **(
            {}
            if risk is None
            else {"sigma_r": risk.sigma_r, "autocorrelation": risk.autocorrelation}
        ),
        "replicates": drawn,
        "recruit": basis.fit,
        "checks": wording.checks(basis, values, drawn, risk, settings),
        "notes": notes,
    }


def _replicates(
    basis: Basis,
    source: Result | pd.DataFrame,
    settings: Settings,
    year: int | None,
    current: Real | None,
    replicates: Replicates | None,
) -> pd.DataFrame:
    many = resampled(basis, source, settings, replicates)
    if many is None:
        return pd.DataFrame()
    found, origin, bounded = many
    survival = None
    if (pairs := basis.pairs) is not None:
        ratios = (pairs["recruits"] / pairs["ssb"]).to_numpy()[None]
        if replicates is not None and isinstance(source, Result):
            recruits = replicates.timeseries["recruits"][
                pairs.index + source.stock.ages[0]
            ].to_numpy()
            ratios = (recruits / replicates.timeseries["ssb"][pairs.index].to_numpy())[origin]
        picks = np.random.default_rng(settings.seed).integers(
            len(pairs), size=(len(origin), len(pairs))
        )
        survival = np.median(np.take_along_axis(ratios, picks, axis=1), axis=1, keepdims=True)
    values = _values(found, found.efforts(settings.spr, survival))
    values |= {name: np.where(bounded, values[name], np.nan) for name in _WITH_CURVE}
    if replicates is not None and year is not None:
        current = replicates.timeseries["ssb"][year].to_numpy()[origin]
    columns = {n: np.broadcast_to(v, len(origin)) for n, v in _with_status(values, current).items()}
    return pd.DataFrame(columns).rename_axis("replicate")


def _risk(
    basis: Basis, source: Result | pd.DataFrame, settings: Settings, values: dict[str, float]
) -> RiskCurve | None:
    found, risk = basis.equilibria, settings.risk
    sigma_r, autocorrelation = (
        (basis.fit.sigma_r, basis.fit.autocorrelation) if basis.fit else (None, 0.0)
    )
    if basis.origin == "own" and isinstance(source, Result):
        fixed = source.settings.to_table()["recruitment"]["sigma_r"]
        sigma_r = source.parameters["value"].get("sigma_r", fixed)
    sigma_r = sigma_r if risk.sigma_r is None else risk.sigma_r
    if not risk.runs or sigma_r is None or np.isnan(values["k"]):
        return None
    futures = Futures(
        found,
        risk,
        sigma_r,
        autocorrelation if risk.autocorrelation is None else risk.autocorrelation,
        settings.seed,
    )
    largest = np.fmax(values["msy"], found.whole(found.grid).catch.max())
    return risk_curve(futures, float(largest))


def _with_own_errors(estimates: pd.DataFrame, result: Result) -> pd.DataFrame:
    """The fit's own intervals, for those of its estimates that these conditions reproduce."""
    own = result.estimates.reindex(estimates.index)
    if "posterior_sd" in own:
        own[["se", "lower", "upper"]] = own[["posterior_sd", "posterior_lower", "posterior_upper"]]
    same = np.isclose(own["value"], estimates["value"], rtol=1e-4)
    estimates.loc[same, ["se", "lower", "upper"]] = own.loc[same, ["se", "lower", "upper"]]
    return estimates


def _pooled(
    result: Result, year: int | None, current: float | None, replicates: Replicates | None
) -> dict[str, Any]:
    values = _with_status(pooled_estimates(dict(result.estimates["value"])), current)
    drawn: dict[str, Array] = {}
    if replicates is not None:
        fitted = {str(name): column.to_numpy() for name, column in replicates.estimates.items()}
        now = current if year is None else replicates.timeseries["ssb"][year].to_numpy()
        drawn = _with_status(pooled_estimates(fitted), now)
    estimates = percentile_table({name: float(value) for name, value in values.items()}, drawn)
    how = "its bootstrap" if drawn else wording.own_errors(result)
    no_crash = {"f_crash": "With a shape of 1 or less, no harvest rate has an equilibrium of zero."}
    return {
        "basis": "From the production curve. F is catch / biomass. Without ages or random "
        "recruitment, there are no per-recruit points and no risks",
        "intervals": f"Intervals are the fit's own, by {how}.",
        "estimates": estimates if drawn else _with_own_errors(estimates, result),
        "undefined": no_crash if np.isnan(values["f_crash"]) else {},
        "points": pooled_points(values),
        "curve": result.tables["yield_curve"],
        "replicates": pd.DataFrame(drawn).rename_axis("replicate"),
    }

"""What reference points rest on: the conditions, a stock-recruit curve, and replicates of both."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock import recruitment
from fishstock._arrays import Array
from fishstock.advice.conditions import ALL_FLEETS, Conditions, NoCurve, conditions
from fishstock.advice.refpoints.equilibria import Equilibria
from fishstock.advice.refpoints.settings import Settings
from fishstock.advice.refpoints.tabled import NO_LIMIT, of_table
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.errors import InputError, spans
from fishstock.estimation.carried import Replicates
from fishstock.estimation.fitted import trusted_f
from fishstock.estimation.result import Result
from fishstock.recruitment.checks import FLAGS
from fishstock.recruitment.pairs import paired


@dataclass(frozen=True)
class Basis:
    """The best estimate of the conditions, with its curve.

    Attributes:
        origin: Where the curve came from: ``"fit"``, ``"own"``, ``"given"`` or ``"none"``.
        lacking: Why there is no curve, if there is none.
        pairs: The observed year classes, for Fmed.
    """

    equilibria: Equilibria
    origin: str
    lacking: str = ""
    fit: recruitment.RecruitFit | None = None
    pairs: pd.DataFrame | None = None


def find_basis(
    source: Result | pd.DataFrame,
    settings: Settings,
    recruit: recruitment.Settings,
    pairs: pd.DataFrame | None,
) -> Basis:
    start = _equilibria(source, settings)
    if not start.unfished[0, 0] > 0:
        raise InputError("no age is both mature and has a weight", ("biology", "maturity"))
    observed = source if pairs is None and isinstance(source, Result) else pairs
    defaults = {
        "recruit_age": start.conditions.dynamics.recruit_age,
        "spawners_per_recruit": float(start.unfished[0, 0]),
    }
    recruit = recruit.changed(defaults | recruit.to_table())
    given = settings.curve if settings.recruitment == "auto" else None
    if settings.recruitment == "fit" and observed is None:
        raise InputError(
            "needs a table of spawning biomass and recruits", ("refpoints", "recruitment")
        )
    if settings.recruitment == "none" or (observed is None and given is None):
        asked = "There is no stock-recruit curve."
        return Basis(_with(start, NoCurve()), "none", asked, pairs=_pairs(observed, recruit))
    if given is not None:
        return Basis(_with(start, given.build()), "given", pairs=_pairs(observed, recruit))
    if start.has_curve and settings.recruitment == "auto" and pairs is None:
        return Basis(start, "own", pairs=_pairs(observed, recruit))
    assert observed is not None
    if settings.recruitment == "auto" and pairs is None:
        try:
            paired(observed, recruit)
        except InputError as error:
            if error.key:
                raise
            return Basis(_with(start, NoCurve()), "none", f"No curve was fitted: {error}.")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fit = recruitment.fit(observed, recruit)
    if not fit.check("interior_optimum").passed:
        lacking = fit.check("interior_optimum").message
        return Basis(_with(start, NoCurve()), "none", lacking, fit, fit.pairs)
    return Basis(_with(start, fit.curve), "fit", "", fit, fit.pairs)


def resampled(
    basis: Basis, source: Result | pd.DataFrame, settings: Settings, replicates: Replicates | None
) -> tuple[Equilibria, Array, Array] | None:
    """The conditions of every replicate, which of the assessment's each is, and which have a K."""
    found, fit = basis.equilibria, basis.fit
    if fit is not None and len(drawn := fit.replicates):
        origin, bounded = drawn["assessment"].to_numpy(), drawn["flag"] != FLAGS["linear"]
        found = _with(found, fit.curves(drawn)) if found.has_curve else found
    elif replicates is not None:
        origin = np.arange(len(replicates))
        bounded = pd.Series(True, origin)
        if basis.origin == "own":
            kind: Any = type(found.conditions.dynamics.stock_recruit)
            own = (replicates.estimates[[name]].to_numpy() for name in ("steepness", "k", "r0"))
            found = _with(found, kind.from_steepness(*own))
    else:
        return None
    if replicates is not None and isinstance(source, Result):
        varied = _varied(found.conditions, source, settings, replicates, origin)
        found = replace(found, conditions=varied)
    return found, origin, bounded.to_numpy()


def under_curves(
    source: Result | pd.DataFrame, settings: Settings, curves: StockRecruit
) -> Equilibria:
    """The conditions of ``source`` with other curves, whose parameters are columns."""
    return _with(_equilibria(source, settings), curves)


def _varied(
    found: Conditions, result: Result, settings: Settings, replicates: Replicates, origin: Array
) -> Conditions:
    """Each replicate's own M and, where the method has one fleet, its own selectivity."""
    schedule, scale = found.schedule, "natural_mortality_scale"
    if scale in result.parameters.index and result.parameters["estimated"][scale]:
        mean = "natural_mortality"
        change = replicates.estimates[mean].to_numpy() / result.estimates["value"][mean]
        m = schedule.natural_mortality * change[origin, None, None]
        schedule = replace(schedule, natural_mortality=m)
    if found.fleets == (ALL_FLEETS,) and result.method != "aspm":
        years = list(result.stock.years[-(settings.fishing_years or 3) :])
        if years[0] not in replicates.years:
            cause = f"the fit's bootstrap keeps F at age only for {spans(replicates.years)}"
            raise InputError(cause, ("refpoints", "fishing_years"))
        f = replicates.fishing_mortality[:, : replicates.years.index(years[-1]) + 1]
        f = trusted_f(result, f)[:, -len(years) :].mean(axis=1)
        selectivity = (f / result.stock.summary_f(f)[:, None])[origin, None, None, :]
        mass = schedule.selected_weight / np.maximum(schedule.selectivity, 1e-300)
        schedule = replace(schedule, selectivity=selectivity, selected_weight=selectivity * mass)
    return replace(found, schedule=schedule)


def _equilibria(source: Result | pd.DataFrame, settings: Settings) -> Equilibria:
    if not isinstance(source, Result):
        return of_table(source, plus_group=bool(settings.plus_group))
    if settings.plus_group not in (None, source.stock.plus_group):
        raise InputError("is set by the stock that was fitted", ("refpoints", "plus_group"))
    found = conditions(
        source,
        biology_years=settings.biology_years,
        fishing_years=settings.fishing_years,
        table=("refpoints",),
    )
    if source.method != "aspm":
        found = replace(found, dynamics=replace(found.dynamics, harvest_limit=NO_LIMIT))
    return Equilibria(found, source.stock.summary_f)


def _with(found: Equilibria, curve: StockRecruit) -> Equilibria:
    dynamics = replace(found.conditions.dynamics, stock_recruit=curve)
    return replace(found, conditions=replace(found.conditions, dynamics=dynamics))


def _pairs(
    observed: Result | pd.DataFrame | None, recruit: recruitment.Settings
) -> pd.DataFrame | None:
    """Without enough pairs there is no Fmed, but every other point stands."""
    try:
        return None if observed is None else paired(observed, recruit)[0]
    except InputError:
        return None

"""The history that a fit estimates, and what it says of recruitment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fishstock import recruitment
from fishstock._arrays import Array
from fishstock.advice.conditions import Conditions, conditions, gear
from fishstock.advice.simulation.settings import Future
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.recruitment import BevertonHolt, StockRecruit, lag_correlation
from fishstock.dynamics.steady_state import equilibrium
from fishstock.errors import InputError, spans
from fishstock.estimation.checks import Check
from fishstock.estimation.fitted import doubted_year, natural_mortality, trusted_f
from fishstock.estimation.result import Result

_HARVEST_LIMIT = 0.95


@dataclass(frozen=True, eq=False, kw_only=True)
class Past:
    """One history of the stock. Arrays are by year of the catches, and by age.

    Attributes:
        conditions: Of the years ahead.
        numbers: At the start of the year; they run one year past the catches.
        fished: The numbers after any extra mortality.
        gears: Selectivity × the mass of a caught fish, by fleet, surveys included.
    """

    conditions: Conditions
    numbers: Array
    fished: Array
    ssb: Array
    f: Array
    m: Array
    gears: Mapping[str, Array]

    @cached_property
    def k(self) -> float:
        """Unfished spawning biomass under the conditions ahead, as for reference points."""
        ahead = self.conditions
        idle = np.zeros(len(ahead.fleets))
        return float(equilibrium(ahead.dynamics, ahead.schedule, idle).spawning_biomass)


@dataclass(frozen=True, eq=False, kw_only=True)
class Recruits:
    """What a fit says of recruitment.

    Attributes:
        curve: None for an ASPM's own.
        residuals: On the log scale, by the year of recruitment, where they were estimated.
        bias_correction: Whether the curve is the mean, and not the median.
        fit: The stock-recruit fit behind the curve, if there is one.
        replaced: How many of the fit's newest year classes give way to recruits from the curve.
    """

    curve: StockRecruit | None
    residuals: pd.Series[float]
    sigma_r: float
    bias_correction: bool
    fit: recruitment.RecruitFit | None = None
    replaced: int = 0
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def autocorrelation(self) -> float:
        """At a lag of one year, and zero if there are no residuals."""
        return lag_correlation(self.residuals.index.to_numpy(), self.residuals.to_numpy())


def recruits_of(result: Result, future: Future) -> Recruits:
    """The geometric mean or the curve that the settings ask for, or else an ASPM's own curve."""
    asked, stock = future.recruitment, result.stock
    replaced, notes = _replaced(result, future)
    if asked.geometric_mean:
        first, last = asked.geometric_mean
        recruits = result.timeseries["recruits"].loc[first:last].dropna()
        if len(recruits) != last - first + 1 or len(recruits) < 2 or (recruits <= 0).any():
            raise InputError(
                f"must be two or more years of {spans(stock.years)} with recruits above zero",
                (future.TABLE, "recruitment", "geometric_mean"),
            )
        logs = recruits.map(np.log)
        return Recruits(
            curve=BevertonHolt(float(np.exp(logs.mean())), TINY),
            residuals=logs - logs.mean(),
            sigma_r=float(logs.std()),
            bias_correction=False,
            replaced=replaced,
            notes=notes,
        )
    if result.method == "aspm" and not asked.refit_curve:
        own = result.settings.to_table()["recruitment"]
        return Recruits(
            curve=None,
            residuals=result.tables["stock_recruit"].set_index("year")["residual"].dropna(),
            sigma_r=result.parameters["value"].get("sigma_r", own["sigma_r"]),
            bias_correction=own["bias_correction"],
        )
    resamples = max(future.parameter_draws, 20) if future.parameter_draws else 0
    settings = asked.curve or recruitment.Settings()
    changes = {"bootstrap": resamples, "seed": future.seed}
    fit = recruitment.fit(
        result, settings.changed({**changes, "omit_last": max(settings.omit_last, replaced)})
    )
    residuals = fit.pairs["residual"]
    # The mean curve gives the K and the F_MSY of the fit's reference points.
    mean = settings.bias_correction != "none"
    mean = mean if asked.bias_correction is None else asked.bias_correction
    return Recruits(
        curve=fit.curve if mean else fit.median_curve,
        residuals=residuals.set_axis(residuals.index + fit.recruit_age),
        sigma_r=fit.sigma_r,
        bias_correction=mean,
        fit=fit,
        replaced=replaced,
        notes=(*notes, *fit.notes, f"Future recruits follow a fitted {fit.name} curve."),
        # The projection has autocorrelation of its own, and the fit has its own check.
        checks=tuple(c for c in fit.checks if c.name in ("interior_optimum", "unfished_biomass")),
    )


def _replaced(result: Result, future: Future) -> tuple[int, tuple[str, ...]]:
    """How many of a VPA's newest year classes are too doubtful to keep, and a note if any."""
    stock, first = result.stock, future.recruitment.first_year
    start = stock.years[-1] + 1
    if result.method == "aspm":
        return 0, ()
    if first is None:
        first = doubted_year(result) or start
    earliest = start - max(min(len(stock.ages) - 2, len(stock.years) - 1), 1)
    if not earliest <= first <= start + 1:
        key = (future.TABLE, "recruitment", "first_year")
        raise InputError(f"must be from {earliest} to {start + 1}", key)
    note = f"The fit's recruits of {spans(range(first, start))} are replaced by random ones."
    return (start - first, (note,)) if first < start else (0, ())


def past_of(result: Result, future: Future, recruits: Recruits) -> Past:
    """The history at a fit's estimates, under the curve of ``recruits``."""
    stock, years, curve = result.stock, list(result.stock.years), recruits.curve
    ahead = conditions(
        result,
        stock_recruit=curve,
        biology_years=future.biology_years,
        fishing_years=future.fishing_years,
        table=(future.TABLE,),
    )
    production = result.method == "aspm"
    limit = future.harvest_limit or (ahead.dynamics.harvest_limit if production else _HARVEST_LIMIT)
    ahead = replace(ahead, dynamics=replace(ahead.dynamics, harvest_limit=limit))
    # A doubted year class that the settings keep has its own F too.
    f = trusted_f(result) if recruits.replaced else result.fishing_mortality.loc[years].to_numpy()
    numbers = result.numbers.reindex([*years, years[-1] + 1]).to_numpy().copy()
    ssb = result.timeseries["ssb"].reindex(years).to_numpy()
    lost = [result.estimates["value"].get(f"extra_mortality.{year}", 0.0) for year in years]
    if production:
        fleets = dict.fromkeys(result.tables["selectivity_at_age"]["fleet"])
        gears = {fleet: gear(result, fleet)[1] for fleet in fleets}
    else:
        mass = stock.table("catch_weight").to_numpy() * stock.units.mass_factor
        gears = dict.fromkeys(stock.fleets, f / (stock.summary_f(f)[:, None] + TINY) * mass)
        if not np.isfinite([*numbers[-2], *f[-1], *ssb[-max(stock.ages[0], 1) :]]).all():
            raise InputError(f"the fit lacks numbers or F at some age in {years[-1]}")
    past = Past(
        conditions=ahead,
        numbers=numbers,
        fished=numbers[:-1] * (1 - np.array(lost))[:, None],
        ssb=ssb,
        f=f,
        m=natural_mortality(result),
        gears=gears,
    )
    return past if curve is None else with_curve(past, curve, recruits.replaced)


def with_curve(past: Past, curve: StockRecruit, replaced: int = 0) -> Past:
    """The same history under another curve, which sets K and the youngest year classes."""
    dynamics = replace(past.conditions.dynamics, stock_recruit=curve)
    schedule = past.conditions.schedule
    survivors = past.fished[-1] * np.exp(-past.f[-1] - past.m[-1])
    for age in range(replaced):
        born = len(past.f) - 1 - age
        deaths = np.trace((past.f + past.m)[born:])
        parents = past.ssb[max(born - dynamics.recruit_age, 0)]
        survivors[age] = curve.recruits(parents) * np.exp(-deaths)
    numbers, _ = dynamics.renew(survivors, schedule, list(past.ssb), 1.0)
    return replace(
        past,
        conditions=replace(past.conditions, dynamics=dynamics),
        numbers=np.vstack([past.numbers[:-1], numbers]),
    )

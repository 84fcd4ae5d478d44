"""Histories that a fit's uncertainty allows, for projections that do not take it as exact."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.advice.simulation.past import Past, Recruits, past_of, with_curve
from fishstock.advice.simulation.settings import Future
from fishstock.aspm.model import Model
from fishstock.aspm.population import Trajectory
from fishstock.aspm.settings import Settings
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.population import Schedule
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.errors import InputError, spans
from fishstock.estimation.carried import Replicates, carried
from fishstock.estimation.draws import posterior_draws
from fishstock.estimation.parameters import from_scale, to_scale
from fishstock.estimation.replicates import replicate_rng
from fishstock.estimation.result import Result
from fishstock.recruitment.checks import FLAGS
from fishstock.vpa.mlvpa.posterior import histories

# A history that leaves more than this share of a year's catch untaken cannot have happened.
_UNTAKEN = 0.01
_ATTEMPTS_PER_DRAW = 20
# The delta method means little beyond this log SD, whose 95% interval spans a factor of 350.
_WIDEST = 1.5
_DEFAULT_DRAWS = 200
_SCALE = "natural_mortality_scale"
FROM_POSTERIOR = "draws from the fit's posterior"
FROM_BOOTSTRAP = "draws from the fit's bootstrap"


def with_default_draws(result: Result, future: Future) -> Future:
    """A posterior, or a VPA's bootstrap, is carried forward unless the settings say otherwise."""
    if future.parameter_draws is None and (
        posterior_draws(result, 1) is not None or _refits(result) is not None
    ):
        return future.model_copy(update={"parameter_draws": _DEFAULT_DRAWS})
    return future


def draw_pasts(
    result: Result, future: Future, past: Past, recruits: Recruits
) -> tuple[list[Past], list[str]]:
    """``parameter_draws`` histories, and notes on what they leave out."""
    count = future.parameter_draws or 0
    curves, origins, remarks = _curves(future, past, recruits)
    if (drawn := posterior_draws(result, count)) is not None:
        pasts = _of_posterior(result, drawn, future, past, recruits)
        notes = [f"The parameters are {count} {FROM_POSTERIOR}."]
    elif (refits := _refits(result)) is not None:
        # Each resampled curve goes with the refit whose spawners and recruits it was fitted to.
        rows = np.resize(np.arange(len(refits)) if origins is None else origins, count)
        pasts = _of_bootstrap(result, refits, rows, future, recruits)
        shift = np.median([each.ssb[-1] for each in pasts]) / past.ssb[-1] - 1
        notes = [
            f"The numbers and F at age are {count} {FROM_BOOTSTRAP}, whose median last spawning "
            f"biomass is {shift:+z.0%} from the estimate."
        ]
    else:
        approximate = _of_aspm if result.method == "aspm" else _of_last_year
        pasts, notes = approximate(result, count, future, past)
    if curves:
        pasts = [
            with_curve(each, curves[position % len(curves)], recruits.replaced)
            for position, each in enumerate(pasts)
        ]
    return pasts, notes + remarks


def _refits(result: Result) -> Replicates | None:
    """An ASPM's bootstrap keeps too little to rebuild its fleets' selectivities and rates."""
    return None if result.method == "aspm" else carried(result)


def _curves(
    future: Future, past: Past, recruits: Recruits
) -> tuple[list[StockRecruit], Array | None, list[str]]:
    """The curves to share among the draws, which refit of the assessment each is of, and notes."""
    if recruits.curve is None or recruits.fit is None:
        return [] if recruits.curve is None else [recruits.curve], None, []
    resamples = recruits.fit.replicates
    # Depletion has no meaning under a curve with no density dependence.
    usable = resamples[resamples["flag"] != FLAGS["linear"]]
    names = ["alpha_mean" if recruits.bias_correction else "alpha", "beta", "gamma"]
    rows = usable[names[: len(vars(recruits.curve))]].to_numpy()
    curves = [type(recruits.curve)(*row) for row in rows]
    kept = [at for at, curve in enumerate(curves) if 0 < with_curve(past, curve).k < np.inf]
    if len(kept) < max(len(resamples) / 2, 1):
        cause = "most resamples of the stock-recruit curve have no K; fix its steepness"
        raise InputError(cause, (future.TABLE, "parameter_draws"))
    lost = len(resamples) - len(kept)
    note = f"Left out {lost} of {len(resamples)} resampled curves, which have no K."
    return [curves[at] for at in kept], usable["assessment"].to_numpy()[kept], [note] * (lost > 0)


def _of_posterior(
    result: Result, draws: pd.DataFrame, future: Future, past: Past, recruits: Recruits
) -> list[Past]:
    """The history of each row of ``draws``."""
    rows = [dict(zip(draws.columns, row, strict=True)) for row in draws.to_numpy()]
    if isinstance(result.settings, Settings):
        population = Model(result.stock, result.settings).population
        known = dict(result.parameters["value"])
        return [
            _aspm_past(population(known | row, population.catches), future, past) for row in rows
        ]
    return [
        past_of(_redrawn(result, numbers, f, ssb, row.get(_SCALE)), future, recruits)
        for row, (numbers, f, _, ssb) in zip(rows, histories(result, draws), strict=True)
    ]


def _of_bootstrap(
    result: Result, refits: Replicates, rows: Array, future: Future, recruits: Recruits
) -> list[Past]:
    """The history of each refit in ``rows``. Before the years that it keeps, it has the fit's."""
    years, mean = list(result.stock.years), "natural_mortality"
    recent, ssb = years[-1] + 1 - refits.years[0], refits.timeseries["ssb"][years].to_numpy()
    own = [table.loc[years].to_numpy() for table in (result.numbers, result.fishing_mortality)]
    pasts = {}
    for row in set(rows):
        numbers, f = (
            np.vstack([whole[:-recent], drawn[row, :recent]])
            for whole, drawn in zip(own, (refits.numbers, refits.fishing_mortality), strict=True)
        )
        scale = None
        if _SCALE in result.parameters.index and result.parameters["estimated"][_SCALE]:
            change = refits.estimates[mean].iloc[row] / result.estimates["value"][mean]
            scale = change * result.parameters["value"][_SCALE]
        pasts[row] = past_of(_redrawn(result, numbers, f, ssb[row], scale), future, recruits)
    return [pasts[row] for row in rows]


def _redrawn(result: Result, numbers: Array, f: Array, ssb: Array, scale: float | None) -> Result:
    """A VPA with another history and, unless it is None, another ``scale`` of M."""
    stock = result.stock
    scale = result.parameters["value"].get(_SCALE, 1.0) if scale is None else scale
    return replace(
        result,
        numbers=stock.labelled(numbers),
        fishing_mortality=stock.labelled(f),
        timeseries=pd.DataFrame({"ssb": ssb}, list(stock.years)),
        parameters=pd.DataFrame({"value": {_SCALE: scale}}),
        tables={},
    )


def _of_last_year(
    result: Result, count: int, future: Future, past: Past
) -> tuple[list[Past], list[str]]:
    """Histories with other survivors of the last year, and the F that gives the same catch.

    The survivors are lognormal, as the standard errors of the last numbers imply. Every pair of
    ages has one correlation, that which gives spawning biomass its own standard error.
    """
    stock, table = result.stock, result.tables.get("at_age")
    errors = np.full(1, np.nan)
    if table is not None and "numbers_se" in table:
        errors = table.loc[table["year"] == stock.years[-1], "numbers_se"].to_numpy()
    if not np.isfinite(errors).any():
        note = f"The {result.method} fit has no standard errors, so its numbers are taken as exact."
        return [past] * count, [note]
    errors, numbers, f = np.nan_to_num(errors), past.fished[-1], past.f[-1]
    schedule = past.conditions.schedule
    parts = errors * schedule.spawners(f)
    apart, together = np.sum(parts**2), np.sum(parts) ** 2
    wanted = result.timeseries.reindex(columns=["ssb_se"])["ssb_se"][stock.years[-1]] ** 2
    correlation = np.clip(np.nan_to_num((wanted - apart) / (together - apart + TINY), nan=1), 0, 1)
    shocks = replicate_rng(future.seed).standard_normal((count, len(f) + 1))
    shocks = np.sqrt(correlation) * shocks[:, :1] + np.sqrt(1 - correlation) * shocks[:, 1:]
    # With the catch known, an error in the numbers falls wholly on the survivors.
    sd = errors / (numbers + TINY) * np.exp(f)
    draws = []
    for factor in np.exp(np.minimum(sd, _WIDEST) * shocks):
        drawn = np.log1p(np.expm1(f) / factor)
        fished = numbers * factor * np.exp(drawn - f)
        change = np.sum(f * np.log((drawn + TINY) / (f + TINY))) / (np.sum(f) + TINY)
        rate = past.conditions.rate * np.exp(change)
        spawners = schedule.spawning_biomass(fished, drawn) / schedule.spawning_biomass(numbers, f)
        draws.append(
            replace(
                past,
                conditions=replace(past.conditions, rate=rate),
                fished=np.vstack([past.fished[:-1], fished]),
                f=np.vstack([past.f[:-1], drawn]),
                ssb=np.append(past.ssb[:-1], past.ssb[-1] * spawners),
            )
        )
    vague = spans(np.array(stock.ages)[sd > _WIDEST])
    note = f"The survivors of age {vague} are barely known; their log SD is held at {_WIDEST}."
    return draws, [note] if vague else []


def _of_aspm(
    result: Result, count: int, future: Future, past: Past
) -> tuple[list[Past], list[str]]:
    """Histories from parameters drawn about the estimates, each normal on its own scale.

    A draw is held within its bounds. One whose stock could not have given the recorded catches,
    as far as the fit's could, is drawn again.
    """
    key = (future.TABLE, "parameter_draws")
    covariance = result.covariance.to_numpy()
    if not covariance.size or not np.isfinite(covariance).all():
        raise InputError("the fit has no covariance to draw from", key)
    assert isinstance(result.settings, Settings)
    population = Model(result.stock, result.settings).population
    table = result.parameters.loc[result.covariance.index]
    centre, lowest, highest = (
        np.array([to_scale(s, v) for s, v in zip(table["scale"], table[column], strict=True)])
        for column in ("value", "lower_bound", "upper_bound")
    )
    values = dict(result.parameters["value"])
    least = (1 - _UNTAKEN) * population(values, population.catches).catch.sum(axis=1)
    root = _root(covariance)
    rng = replicate_rng(future.seed)
    draws: list[Past] = []
    for attempt in range(_ATTEMPTS_PER_DRAW * count):
        x = np.clip(centre + root @ rng.standard_normal(len(centre)), lowest, highest)
        values |= dict(zip(table.index, map(from_scale, table["scale"], x), strict=True))
        history = population(values, population.catches)
        if (history.catch.sum(axis=1) < least).any():
            continue
        draws.append(_aspm_past(history, future, past))
        if len(draws) == count:
            again = attempt + 1 - len(draws)
            note = f"{again} of {attempt + 1} draws of the parameters could not have given the "
            return draws, [f"{note}recorded catches, and were drawn again."] if again else []
    raise InputError("few draws of the parameters could have given the recorded catches", key)


def _aspm_past(history: Trajectory, future: Future, past: Past) -> Past:
    biology, fishing = future.biology_years or 1, future.fishing_years or 1
    whole = history.schedule
    ahead = replace(
        past.conditions,
        dynamics=replace(past.conditions.dynamics, stock_recruit=history.dynamics.stock_recruit),
        schedule=Schedule(
            whole.natural_mortality[-biology:].mean(axis=0),
            past.conditions.schedule.spawning_weight,
            whole.selectivity[-fishing:].mean(axis=0),
            whole.selected_weight[-fishing:].mean(axis=0),
        ),
        rate=history.rate[-fishing:].mean(axis=0),
    )
    return Past(
        conditions=ahead,
        numbers=history.numbers,
        fished=history.fished,
        ssb=history.spawning_biomass[:-1],
        f=history.fishing_mortality,
        m=whole.natural_mortality,
        gears={fleet: selection.weight for fleet, selection in history.selections.items()},
    )


def _root(covariance: Array) -> Array:
    """The symmetric square root, which exists although a parameter at a bound has no variance."""
    sizes, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(np.maximum(sizes, 0.0))) @ directions.T

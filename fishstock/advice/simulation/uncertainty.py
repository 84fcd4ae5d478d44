"""Histories that a fit's uncertainty allows, for projections that do not take it as exact."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishstock._arrays import Array
from fishstock.advice.simulation.past import Past
from fishstock.advice.simulation.settings import Future
from fishstock.aspm.model import Model
from fishstock.aspm.settings import Settings
from fishstock.dynamics.population import Schedule
from fishstock.errors import InputError
from fishstock.estimation.parameters import from_scale, to_scale
from fishstock.estimation.replicates import replicate_rng
from fishstock.estimation.result import Result

# A history that leaves more than this share of a year's catch untaken cannot have happened.
_UNTAKEN = 0.01
_ATTEMPTS_PER_DRAW = 20


def aspm_draws(result: Result, future: Future, past: Past) -> tuple[list[Past], list[str]]:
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
    biology, fishing = future.biology_years or 1, future.fishing_years or 1
    draws: list[Past] = []
    for attempt in range(_ATTEMPTS_PER_DRAW * future.parameter_draws):
        x = np.clip(centre + root @ rng.standard_normal(len(centre)), lowest, highest)
        values |= dict(zip(table.index, map(from_scale, table["scale"], x), strict=True))
        history = population(values, population.catches)
        if (history.catch.sum(axis=1) < least).any():
            continue
        whole = history.schedule
        ahead = replace(
            past.conditions,
            dynamics=replace(
                past.conditions.dynamics, stock_recruit=history.dynamics.stock_recruit
            ),
            schedule=Schedule(
                whole.natural_mortality[-biology:].mean(axis=0),
                past.conditions.schedule.spawning_weight,
                whole.selectivity[-fishing:].mean(axis=0),
                whole.selected_weight[-fishing:].mean(axis=0),
            ),
            rate=history.rate[-fishing:].mean(axis=0),
        )
        draws.append(
            Past(
                conditions=ahead,
                k=float(values["k"]),
                numbers=history.numbers,
                fished=history.fished,
                ssb=history.spawning_biomass[:-1],
                f=history.fishing_mortality,
                m=whole.natural_mortality,
                gears={fleet: selection.weight for fleet, selection in history.selections.items()},
            )
        )
        if len(draws) == future.parameter_draws:
            again = attempt + 1 - len(draws)
            note = f"{again} of {attempt + 1} draws of the parameters could not have given the "
            return draws, [f"{note}recorded catches, and were drawn again."] if again else []
    raise InputError("few draws of the parameters could have given the recorded catches", key)


def _root(covariance: Array) -> Array:
    """The symmetric square root, which exists although a parameter at a bound has no variance."""
    sizes, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(np.maximum(sizes, 0.0))) @ directions.T

"""Per-recruit and equilibrium quantities under constant fishing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import LIMIT_ONSET, TINY, total_rate
from fishstock.dynamics.population import Dynamics, Schedule
from fishstock.dynamics.search import highest_point
from fishstock.dynamics.survival import survivorship


class PerRecruit(NamedTuple):
    """The lifetime outcome for one recruit."""

    catch: Array
    spawning_biomass: Array
    fishing_mortality: Array
    """Instantaneous, by age."""
    numbers: Array
    """At the start of the year, by age."""


class Equilibrium(NamedTuple):
    """Where a population settles. A stock that cannot replace itself settles at zero."""

    catch: Array
    spawning_biomass: Array
    recruits: Array
    per_recruit: PerRecruit


class Peak(NamedTuple):
    """The top of a yield curve."""

    effort: float
    """The multiple of the fleets' mix of rates that gives the largest yield."""
    interior: bool
    """False if yield is still rising where the harvest limit sets in."""


def per_recruit(dynamics: Dynamics, schedule: Schedule, rate: Array) -> PerRecruit:
    """Yield and spawning biomass per recruit at each fleet's constant ``rate``."""
    one_fish = np.ones(schedule.selectivity.shape[-1])
    exposure = dynamics.fish_at(rate, one_fish, schedule).exposure
    numbers = survivorship(exposure.survival, plus_group=dynamics.plus_group)
    return PerRecruit(
        np.sum(dynamics.fish_at(rate, numbers, schedule).catch, axis=-1),
        schedule.spawning_biomass(numbers, exposure.fishing_mortality),
        exposure.fishing_mortality,
        numbers,
    )


def equilibrium(dynamics: Dynamics, schedule: Schedule, rate: Array) -> Equilibrium:
    """Catch, spawning biomass and recruits at each fleet's constant ``rate``."""
    each = per_recruit(dynamics, schedule, rate)
    biomass = np.maximum(dynamics.stock_recruit.equilibrium_biomass(each.spawning_biomass), 0.0)
    recruits = biomass / each.spawning_biomass
    return Equilibrium(recruits * each.catch, biomass, recruits, each)


def highest_effort(dynamics: Dynamics, schedule: Schedule, mix: Array) -> Array:
    """The multiple of the rates in ``mix`` at which the harvest limit sets in."""
    onset = LIMIT_ONSET * dynamics.catch_equation.highest_rate(dynamics.harvest_limit)
    return onset / (np.max(total_rate(mix, schedule.selectivity), axis=-1) + TINY)


def maximum_sustainable_yield(dynamics: Dynamics, schedule: Schedule, mix: Array) -> Peak:
    """Find the multiple of the rates in ``mix`` with the largest equilibrium catch."""
    highest = float(highest_effort(dynamics, schedule, mix))
    (effort,) = highest_point(
        lambda efforts: equilibrium(dynamics, schedule, efforts[:, None] * mix).catch,
        np.geomspace(1e-6 * highest, highest, 400),
        points=400,
        rounds=3,
    ).tolist()
    return Peak(effort, effort < highest)


def effort_at_peak(dynamics: Dynamics, schedule: Schedule, mix: Array, peak: Peak) -> Real:
    """The effort at MSY as a differentiable function of the dynamics, near a known ``peak``.

    One Newton step from the peak, E − Y'(E) / Y''(E), leaves its value unchanged and has the
    derivatives of the implicit solution of Y'(E) = 0.
    """
    if not peak.interior:
        return highest_effort(dynamics, schedule, mix)
    step = 1e-4 * peak.effort
    efforts = peak.effort + step * np.array([-1.0, 0.0, 1.0])
    catch = equilibrium(dynamics, schedule, efforts[:, None] * mix).catch
    curvature = catch[0] - 2 * catch[1] + catch[2] - TINY
    return peak.effort - step * (catch[2] - catch[0]) / (2 * curvature)

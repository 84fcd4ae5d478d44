"""What an ASPM reports, as functions of its state, so that each has a delta-method error."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.aspm.model import Model, State
from fishstock.aspm.population import Trajectory
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.population import Schedule
from fishstock.dynamics.steady_state import (
    Peak,
    effort_at_peak,
    equilibrium,
    maximum_sustainable_yield,
    per_recruit,
)
from fishstock.estimation.problem import grouped

# Keys are "GROUP:NAME". The groups are estimates, time series, and arrays for the tables.
Quantities = dict[str, Any]


def msy_conditions(model: Model, trajectory: Trajectory) -> tuple[Schedule, Array]:
    """The last year's biology and gear, and the fleets' shares of the fishing at MSY."""
    schedule = Schedule(*(part[-1] for part in trajectory.schedule))
    population, fleet = model.population, model.settings.msy_fleet
    if fleet is not None:
        return schedule, np.array([name == fleet for name in population.fleets], float)
    rate = trajectory.rate[np.flatnonzero(population.catches.any(axis=1))[-1]]
    return schedule, rate / np.sum(rate)


def find_peak(model: Model, trajectory: Trajectory) -> Peak:
    """The top of the yield curve, from a state in plain numpy."""
    return maximum_sustainable_yield(trajectory.dynamics, *msy_conditions(model, trajectory))


def quantities(model: Model, state: State, peak: Peak) -> Quantities:
    """Every reported quantity. ``peak`` need only be close to this state's own."""
    trajectory = state.trajectory
    effort = effort_at_peak(trajectory.dynamics, *msy_conditions(model, trajectory), peak)
    return quantities_at(model, state, effort)


def quantities_at(model: Model, state: State, effort: Real) -> Quantities:
    """The same, given the effort at MSY."""
    groups, trajectory = _status(model, state, effort), state.trajectory
    groups["array"] = {"numbers": trajectory.numbers, "f": trajectory.fishing_mortality}
    for fleet, selection in trajectory.selections.items():
        groups["array"][f"selectivity.{fleet}"] = selection.curves
    found = grouped(**groups)
    for term, fit in zip(model.indices, state.indices, strict=True):
        found |= term.quantities(state.values, fit)
    return found | grouped(estimate=_sample_estimates(model, state))


def conditional_variances(model: Model, state: State) -> Quantities:
    """The variance of each closed-form estimate with every other parameter known."""
    variances: Quantities = {}
    for term, fit in zip(model.indices, state.indices, strict=True):
        variances |= term.conditional_variances(fit)
    for sample, sample_fit in zip(model.compositions, state.compositions, strict=True):
        if sample_fit.sd is not None and sample.sd_option == "closed-form":
            cells = sample.settings.weight * sample.observed.size
            variances[f"estimate:{sample.sd_name}"] = sample_fit.sd**2 / (2 * cells)
    return variances


def _status(model: Model, state: State, effort: Real) -> dict[str, Quantities]:
    trajectory, stock, k = state.trajectory, model.stock, state.values["k"]
    dynamics, ssb = trajectory.dynamics, trajectory.spawning_biomass
    schedule, mix = msy_conditions(model, trajectory)
    msy = equilibrium(dynamics, schedule, effort * mix)
    no_fishing = np.zeros(len(model.population.fleets))
    unfished = per_recruit(dynamics, trajectory.schedule, no_fishing).spawning_biomass
    spr = per_recruit(dynamics, trajectory.schedule, trajectory.rate).spawning_biomass / unfished
    spr_msy = msy.per_recruit.spawning_biomass / unfished[-1]
    stock_mass = np.concatenate([model.population.stock_mass, model.population.stock_mass[-1:]])
    series = {
        "ssb": ssb,
        "recruits": trajectory.numbers[:, 0],
        "catch": np.sum(trajectory.catch, axis=-1),
        "f": stock.summary_f(trajectory.fishing_mortality),
        "total_biomass": np.sum(trajectory.numbers * stock_mass, axis=-1),
        "depletion": ssb / k,
        "ssb_over_ssb_msy": ssb / (msy.spawning_biomass + TINY),
        "spr": spr,
        "intensity_over_msy": (1 - spr) / (1 - spr_msy + TINY),
    }
    estimates = {
        "k": k,
        "ssb_final": ssb[-1],
        "ssb_msy": msy.spawning_biomass,
        "msy": msy.catch,
        "depletion_final": series["depletion"][-1],
        "ssb_over_ssb_msy_final": series["ssb_over_ssb_msy"][-1],
        "ssb_msy_over_k": msy.spawning_biomass / k,
        "f_final": series["f"][-1],
        "f_msy": stock.summary_f(msy.per_recruit.fishing_mortality),
        "spr_msy": spr_msy,
        "intensity_over_msy_final": series["intensity_over_msy"][-1],
        "r0": trajectory.r0,
        "steepness": state.values["steepness"],
        "natural_mortality": np.mean(trajectory.schedule.natural_mortality),
    }
    if "sigma_r" in state.values:
        estimates["sigma_r"] = trajectory.sigma_r
    for event in model.settings.extra_mortality:
        estimates[f"extra_mortality.{event.year}"] = state.values[f"extra_mortality.{event.year}"]
    return {"estimate": estimates, "series": series}


def _sample_estimates(model: Model, state: State) -> Quantities:
    estimates: Quantities = {}
    for sample, sample_fit in zip(model.compositions, state.compositions, strict=True):
        estimates |= {
            parameter.name: state.values[parameter.name] for parameter in sample.parameters
        }
        if sample_fit.sd is not None:
            estimates[sample.sd_name] = sample_fit.sd
    for gear in model.population.gears.values():
        estimates |= {parameter.name: state.values[parameter.name] for parameter in gear.parameters}
    return estimates

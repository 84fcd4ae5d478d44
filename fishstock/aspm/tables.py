"""The tidy tables of an ASPM result: one behind each figure."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import Quantities, msy_conditions
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.steady_state import equilibrium, highest_effort
from fishstock.estimation.fit_tables import (
    at_age_table,
    composition_table,
    long_table,
    selectivity_table,
)


def tables(
    model: Model, state: State, errors: Quantities, *, whole: bool = True
) -> dict[str, pd.DataFrame]:
    """The tables by name. ``errors`` are those of the "array" group of quantities."""
    pairs = zip(model.indices, state.indices, strict=True)
    indices = [term.table(fit, errors[term.label]) for term, fit in pairs]
    if not whole:
        return {"index_fits": pd.concat(indices, ignore_index=True)} if indices else {}
    at_age = {"numbers": state.trajectory.numbers, "f": state.trajectory.fishing_mortality}
    parts = {
        "catches": [_catches(model, state)],
        "index_fits": indices,
        "composition_fits": list(_composition_fits(model, state)),
        "selectivity": list(_selectivity(model, state, errors)),
        "selectivity_at_age": list(_selectivity_at_age(model, state)),
        "at_age": [at_age_table(model.stock.ages, model.stock.years[0], at_age, errors)],
        "stock_recruit": [_stock_recruit(model, state)],
        "stock_recruit_curve": [_stock_recruit_curve(state)],
        "yield_curve": [_yield_curve(model, state)],
    }
    return {name: pd.concat(part, ignore_index=True) for name, part in parts.items() if part}


def _catches(model: Model, state: State) -> pd.DataFrame:
    return long_table(
        {"year": model.stock.years, "fleet": model.population.fleets},
        observed=model.population.catches,
        fitted=state.trajectory.catch,
        rate=state.trajectory.rate,
    )


def _composition_fits(model: Model, state: State) -> Iterator[pd.DataFrame]:
    for term, fit in zip(model.compositions, state.compositions, strict=True):
        yield composition_table(
            term.name,
            term.composition.by,
            term.observed,
            fit.predicted,
            fit.standardised,
            term.sample_size,
        )


def _selectivity(model: Model, state: State, errors: Quantities) -> Iterator[pd.DataFrame]:
    for fleet, gear in model.population.gears.items():
        for block, curve in enumerate(state.trajectory.selections[fleet].curves):
            years, se = gear.period(block), errors[f"selectivity.{fleet}"][block]
            yield selectivity_table(fleet, years, gear.settings.by, gear.axis, curve, se)


def _selectivity_at_age(model: Model, state: State) -> Iterator[pd.DataFrame]:
    stock = model.stock
    for fleet, selection in state.trajectory.selections.items():
        weight = selection.weight / (selection.at_age + TINY) / stock.units.mass_factor
        yield long_table(
            {"fleet": [fleet], "year": stock.years, "age": stock.ages},
            selectivity=selection.at_age,
            catch_weight=weight,
        )


def _stock_recruit(model: Model, state: State) -> pd.DataFrame:
    """Each year's recruits beside the spawning biomass that produced them."""
    trajectory, lag = state.trajectory, model.stock.ages[0]
    rows = np.arange(1, len(trajectory.numbers))
    years = model.stock.years[0] + rows
    parents = trajectory.spawning_biomass[np.maximum(rows - lag, 0)]
    residuals = pd.Series(trajectory.residuals, list(model.population.residual_years), dtype=float)
    return pd.DataFrame(
        {
            "year": years,
            "ssb": parents,
            "recruits": trajectory.numbers[rows, 0],
            "expected": trajectory.dynamics.stock_recruit.recruits(parents),
            "residual": residuals.reindex(years).to_numpy(),
        }
    )


def _stock_recruit_curve(state: State) -> pd.DataFrame:
    largest = max(state.values["k"], state.trajectory.spawning_biomass.max())
    ssb = np.linspace(0, 1.05 * largest, 201)[1:]
    return pd.DataFrame(
        {"ssb": ssb, "recruits": state.trajectory.dynamics.stock_recruit.recruits(ssb)}
    )


def _yield_curve(model: Model, state: State) -> pd.DataFrame:
    """Equilibria from no fishing to collapse, or to the harvest limit if that comes first."""
    dynamics = state.trajectory.dynamics
    schedule, mix = msy_conditions(model, state.trajectory)
    efforts = np.geomspace(1e-4, 1, 400) * highest_effort(dynamics, schedule, mix)
    collapsed = equilibrium(dynamics, schedule, efforts[:, None] * mix).spawning_biomass == 0
    end = efforts[collapsed][0] if collapsed.any() else efforts[-1]
    curve = equilibrium(dynamics, schedule, np.linspace(0, end, 201)[:, None] * mix)
    spawners = curve.per_recruit.spawning_biomass
    return pd.DataFrame(
        {
            "f": model.stock.summary_f(curve.per_recruit.fishing_mortality),
            "catch": curve.catch,
            "ssb": curve.spawning_biomass,
            "recruits": curve.recruits,
            "spr": spawners / spawners[0],
        }
    )

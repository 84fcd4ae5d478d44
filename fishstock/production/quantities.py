"""What a fit reports, as functions of its state, so that each has a delta-method error."""

from __future__ import annotations

from typing import Any

from fishstock.estimation.problem import grouped
from fishstock.production.model import Model, State


def quantities(model: Model, state: State) -> dict[str, Any]:
    """Estimates, time series and fitted indices, under keys of the form "GROUP:NAME"."""
    curve, biomass = state.curve, state.biomass
    harvest = state.catch / biomass[:-1]
    series = {
        "ssb": biomass,
        "catch": state.catch,
        "f": harvest,
        "depletion": biomass / curve.k,
        "ssb_over_ssb_msy": biomass / curve.biomass_at_msy,
        "intensity_over_msy": harvest / curve.harvest_at_msy,
    }
    estimates = {f"{name}_final": values[-1] for name, values in series.items() if name != "catch"}
    estimates |= {
        "k": curve.k,
        "r": curve.r,
        "shape": curve.shape,
        "initial_depletion": biomass[0] / curve.k,
        "msy": curve.msy,
        "ssb_msy": curve.biomass_at_msy,
        "ssb_msy_over_k": curve.biomass_at_msy / curve.k,
        "f_msy": curve.harvest_at_msy,
    }
    found = grouped(series=series, estimate=estimates)
    for term, fit in zip(model.indices, state.indices, strict=True):
        found |= term.quantities(state.values, fit)
    return found

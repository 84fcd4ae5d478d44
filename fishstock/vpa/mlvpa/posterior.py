"""The maximum-likelihood VPA as a target for the sampler, and the histories of its draws."""

from __future__ import annotations

import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.posterior import Target
from fishstock.estimation.result import Result
from fishstock.vpa.mlvpa.model import Model
from fishstock.vpa.mlvpa.quantities import quantities
from fishstock.vpa.mlvpa.settings import Settings


def target(result: Result) -> Target:
    """Sample sizes stay as the fit weighted them."""
    model = _model(result)
    sizes = result.tables["composition_fits"].groupby("year")["sample_size"].first().to_numpy()
    reweighted = {"sample_size": sizes} if model.settings.reweight != "none" else {}
    return Target(
        parameters=model.parameters,
        model=model,
        data=model.data | reweighted,
        quantities=lambda state: {
            name: value
            for name, value in quantities(model, state).items()
            if not name.startswith("array:")
        },
    )


def histories(result: Result, draws: pd.DataFrame) -> list[tuple[Array, Array, Array, Array]]:
    """For each row of parameters: numbers, F and M as years by ages, and spawning biomass."""
    model, fixed, found = _model(result), dict(result.parameters["value"]), []
    for row in draws.to_numpy():
        values = fixed | dict(zip(draws.columns, row, strict=True))
        cohorts = model.fishery(values, model.data["catchable"]).cohorts
        ssb = model.biology.spawning_biomass(cohorts)
        found.append((cohorts.numbers, cohorts.fishing_mortality, cohorts.natural_mortality, ssb))
    return found


def _model(result: Result) -> Model:
    assert isinstance(result.settings, Settings)
    return Model(result.stock, result.settings)

"""The maximum-likelihood VPA as a target for the sampler, and the histories of its draws."""

from __future__ import annotations

import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.fitted import sample_sizes
from fishstock.estimation.posterior import Target
from fishstock.estimation.result import Result
from fishstock.vpa.mlvpa.model import Model
from fishstock.vpa.mlvpa.quantities import quantities
from fishstock.vpa.mlvpa.settings import Settings


def target(result: Result) -> Target:
    """Sample sizes stay as the fit weighted them."""
    model = _model(result)
    return Target(
        parameters=model.parameters,
        model=model,
        data=model.data | {"sample_size": sample_sizes(result)},
        quantities=lambda state: quantities(model, state),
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

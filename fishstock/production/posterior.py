"""A production model as a target for the sampler."""

from __future__ import annotations

from fishstock.estimation.indices import solved_sds
from fishstock.estimation.posterior import Target
from fishstock.estimation.result import Result
from fishstock.production.model import Model
from fishstock.production.quantities import quantities
from fishstock.production.settings import Settings


def target(result: Result) -> Target:
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)

    return Target(
        parameters=model.parameters,
        model=model,
        data=model.data,
        quantities=lambda state: quantities(model, state),
        nuisances=[name for t in model.indices for name in (t.sd_name, t.catchability_name)],
        solved=lambda state: solved_sds(model.indices, state.indices),
        size="k",
    )

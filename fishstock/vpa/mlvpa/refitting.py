"""Quick refits to resampled observations."""

from __future__ import annotations

from collections.abc import Mapping

from fishstock._arrays import Array
from fishstock.estimation.problem import group
from fishstock.estimation.refitting import Refit, Replicate, WarmStart
from fishstock.estimation.result import Result
from fishstock.vpa.mlvpa.model import Model
from fishstock.vpa.mlvpa.quantities import quantities
from fishstock.vpa.mlvpa.settings import Settings


def refitter(result: Result) -> Refit:
    """Trace a result's model once. Refits keep its sample sizes, and do not reweight again."""
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)
    sizes = result.tables["composition_fits"].groupby("year")["sample_size"].first()
    problem = model.problem().with_data({"sample_size": sizes.to_numpy()})
    derived = problem.derive(lambda state: quantities(model, state))
    solve = WarmStart(problem, result)

    def refit(observations: Mapping[str, Array]) -> Replicate:
        changed = problem.with_data(
            {**observations, **model.sampled(observations[model.ages.label])}
        )
        values = derived.values(changed, solve(changed))
        return Replicate(
            group(values, "estimate"),
            group(values, "series"),
            values["array:numbers"],
            values["array:f"],
        )

    return refit

"""A production model as a target for the sampler."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishstock.estimation.posterior import Target
from fishstock.estimation.result import Result
from fishstock.production.fitting import quantities
from fishstock.production.model import Model, State
from fishstock.production.settings import Settings


def target(result: Result) -> Target:
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)

    def reported(state: State) -> dict[str, Any]:
        """An index's closed-form estimates are integrated out, and so have no draws."""
        return {
            f"{'series' if np.ndim(value) else 'estimate'}:{name}": value
            for name, value in quantities(model, state).items()
            if not name.startswith("index.")
        }

    return Target(
        parameters=model.parameters,
        model=model,
        data=model.data,
        quantities=reported,
        solved=lambda state: [
            fit.sd
            for series, fit in zip(model.series, state.indices, strict=True)
            if series.settings.catchability is None
        ],
        size="k",
    )

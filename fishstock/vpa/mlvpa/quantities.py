"""What a fit reports, as functions of its state, so that each has a delta-method error."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishstock.estimation.problem import grouped
from fishstock.vpa.mlvpa.model import Model, State


def quantities(model: Model, state: State) -> dict[str, Any]:
    """Estimates, time series, and numbers and F at age, under keys of the form "GROUP:NAME"."""
    cohorts = state.fishery.cohorts
    series = model.biology.series(cohorts)
    estimates = {f"{name}_final": series[name][-1] for name in ("ssb", "f", "recruits")}
    estimates["natural_mortality"] = np.mean(cohorts.natural_mortality)
    for part in (
        model.gear.parameters,
        model.ages.parameters,
        *(t.parameters for t in model.terms),
    ):
        estimates |= {parameter.name: state.values[parameter.name] for parameter in part}
    at_age = {"numbers": cohorts.numbers, "f": cohorts.fishing_mortality}
    return grouped(estimate=estimates, series=series, array=at_age)


def fitted_arrays(model: Model, state: State) -> dict[str, Any]:
    """The further arrays whose errors the tables show."""
    arrays = {label: fit.predicted for label, fit in state.fits.items()}
    arrays["selectivity"] = state.fishery.selectivity
    return grouped(array=arrays)

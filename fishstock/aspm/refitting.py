"""Quick refits to resampled observations."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.checks import aspm_checks
from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import find_peak, quantities
from fishstock.aspm.settings import Settings
from fishstock.data.stock import Stock
from fishstock.estimation.problem import Values, group
from fishstock.estimation.refitting import Refit, RefitError, Replicate, WarmStart
from fishstock.estimation.result import Result
from fishstock.likelihood.normal_errors import normal

_PENALTY = "recruitment_residuals"


class _Recentred(Model):
    """An ASPM in which the centre of each recruitment residual's penalty is an observation.

    Fitted residuals are no sample from N(0, σ_R): they are shrunk, and need not average zero.
    Refits that penalise them about zero shrink them again, and move K to make up for it. New
    residuals would avoid that, but often give a stock that cannot yield the catches. Drawing the
    centres keeps the stock, and still leaves each true residual N(0, σ_R) from its centre.
    """

    def __init__(self, stock: Stock, settings: Settings) -> None:
        super().__init__(stock, settings)
        self.data[_PENALTY] = np.zeros(len(self.population.residual_years))

    def __call__(self, values: Values, data: Values) -> State:
        state = super().__call__(values, data)
        departures = state.trajectory.residuals - data[_PENALTY]
        state.components[_PENALTY] = normal(departures, state.trajectory.sigma_r)
        return state


def refitter(result: Result) -> Refit:
    """Trace a result's model once, for any number of refits."""
    assert isinstance(result.settings, Settings)
    recentred = _PENALTY in result.components
    model = (_Recentred if recentred else Model)(result.stock, result.settings)
    problem = model.problem()
    solve = WarmStart(problem, result)
    fitted = problem.state(problem.start(dict(result.parameters["value"]))).trajectory

    def refit(observations: Mapping[str, Array]) -> Replicate:
        data = dict(observations)
        if (luck := data.pop("unobserved", None)) is not None:
            data[_PENALTY] = fitted.residuals + fitted.sigma_r * luck[: len(fitted.residuals)]
        changed = problem.with_data(data)
        state = changed.state(solve(changed))
        peak = find_peak(model, state.trajectory)
        values = quantities(model, state, peak)
        estimates = group(values, "estimate")
        for check in aspm_checks(model, state, estimates, peak, widened=False):
            if not check.passed:
                raise RefitError(f"failed the check {check.name}")
        return Replicate(
            estimates, group(values, "series"), values["array:numbers"], values["array:f"]
        )

    return refit

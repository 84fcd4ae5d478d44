"""Quick refits to resampled observations."""

from __future__ import annotations

from collections.abc import Mapping

from fishstock._arrays import Array
from fishstock.aspm.checks import aspm_checks
from fishstock.aspm.model import Model
from fishstock.aspm.quantities import find_peak, quantities
from fishstock.aspm.settings import Settings
from fishstock.estimation.problem import group
from fishstock.estimation.refitting import Refit, RefitError, Replicate, WarmStart
from fishstock.estimation.result import Result


def refitter(result: Result) -> Refit:
    """Trace a result's model once, for any number of refits."""
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)
    problem = model.problem()
    solve = WarmStart(problem, result)

    def refit(observations: Mapping[str, Array]) -> Replicate:
        changed = problem.with_data(observations)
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

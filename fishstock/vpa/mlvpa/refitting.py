"""Quick refits to resampled observations."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation import quasi_newton
from fishstock.estimation.fitted import sample_sizes
from fishstock.estimation.problem import Problem, group
from fishstock.estimation.refitting import Refit, Replicate, WarmStart
from fishstock.estimation.result import Result
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.mlvpa.quantities import quantities
from fishstock.vpa.mlvpa.search import lowered
from fishstock.vpa.mlvpa.settings import Settings


def refitter(result: Result) -> Refit:
    """Trace a result's model once. Refits keep its sample sizes, and do not reweight again.

    Standard normal deviates under ``"unobserved"``, one for each parameter, move the values that
    unseen cohorts and unmeasured F are held near. Without them these would hardly vary.
    """
    assert isinstance(result.settings, Settings)
    model = Model(result.stock, result.settings)
    problem = model.problem().with_data({"sample_size": sample_sizes(result)})
    derived = problem.derive(lambda state: quantities(model, state))
    solve: Callable[[Problem[State]], Array] = WarmStart(problem, result)
    x = problem.start(dict(result.parameters["value"]))
    if (rates := model.at_highest_rate(problem, x)).any():
        solve = _Valley(problem, x, rates, solve)
    restrained = model.restrained(model.data["unseen"])
    departures = model.departures(problem.state(x).fishery, model.data["unseen"])

    def refit(observations: Mapping[str, Array]) -> Replicate:
        data = {**observations, **model.sampled(observations[model.ages.label])}
        if "unobserved" in data:
            errors = model.settings.unobserved_sd * data["unobserved"][: len(departures)]
            data["unobserved"] = restrained * (departures + errors)
        changed = problem.with_data(data)
        values = derived.values(changed, solve(changed))
        return Replicate(
            group(values, "estimate"),
            group(values, "series"),
            values["array:numbers"],
            values["array:f"],
        )

    return refit


class _Valley:
    """Starts for a fit whose F rests on its bound, at the end of a long, flat valley.

    A refit's optimum can lie anywhere along that valley, which is slow to follow. So each search
    begins at whichever of a few points in it promises the lowest objective.
    """

    def __init__(
        self,
        problem: Problem[State],
        x: Array,
        rates: Array,
        otherwise: Callable[[Problem[State]], Array],
    ) -> None:
        self._otherwise, self._points = otherwise, []
        for point in (x, *lowered(problem, x, problem.hessian(x), rates)):
            hessian = problem.hessian(point)
            free = ~rates & (point > problem.lower + 1e-9) & (point < problem.upper - 1e-9)
            across = np.zeros_like(hessian)
            across[np.ix_(free, free)] = quasi_newton.inverse_curvature(hessian[np.ix_(free, free)])
            self._points.append((point, across, quasi_newton.inverse_curvature(hessian)))

    def __call__(self, problem: Problem[State]) -> Array:
        reached = []
        for point, across, _ in self._points:
            x = point
            for _step in range(2):
                value, gradient = problem.value_and_gradient(x)
                step = across @ gradient
                x = np.clip(x - step, problem.lower, problem.upper)
            reached.append((np.nan_to_num(value - gradient @ step / 2, nan=np.inf), x))
        best = min(range(len(reached)), key=lambda at: reached[at][0])
        inverse = self._points[best][2].copy()
        x, settled = quasi_newton.descend_from(problem, reached[best][1], inverse, steps=400)
        return x if settled else self._otherwise(problem)

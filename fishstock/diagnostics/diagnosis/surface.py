"""The objective that a fit minimised, traced once for many searches."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.estimation import quasi_newton
from fishstock.estimation.checks import Check
from fishstock.estimation.fitted import sample_sizes
from fishstock.estimation.laplace import LaplaceProblem
from fishstock.estimation.optimiser import GRADIENT_TOLERANCE, held_by_bounds, one_thread
from fishstock.estimation.problem import Problem
from fishstock.estimation.result import Result

# Objectives closer than this are one optimum.
SAME_OBJECTIVE = 0.01


class End(NamedTuple):
    """Where a search stopped."""

    x: Array
    objective: float
    settled: bool


class _Access(NamedTuple):
    module: str
    """Has ``Model(stock, settings)``, with ``problem()``."""
    biomass: Callable[[Any, Any], Array | None]
    """Spawning biomass by year, from the model and its state; None without weights."""


_METHODS = {
    "aspm": _Access("aspm.model", lambda _, state: state.trajectory.spawning_biomass),
    "production": _Access("production.model", lambda _, state: state.biomass),
    "mlvpa": _Access(
        "vpa.mlvpa.model",
        lambda model, state: model.biology.series(state.fishery.cohorts)["ssb"],
    ),
    "adapt": _Access(
        "vpa.adapt.model", lambda model, state: model.reporter.series(state.population).get("ssb")
    ),
}


@dataclass(frozen=True)
class Surface:
    """A fit's Problem, and ``x``, the point at which the fit ended."""

    fit: Result
    model: Any
    problem: Problem[Any]
    x: Array

    @property
    def objective(self) -> float:
        return self.problem.value_and_gradient(self.x)[0]

    @property
    def joint(self) -> Problem[Any]:
        """The problem with nothing integrated out, whose gradients cost a hundredth as much."""
        return self.problem.joint if isinstance(self.problem, LaplaceProblem) else self.problem

    def search(self, x: Array) -> End:
        """Minimise from ``x``, without the last digits and the Hessian that a fit needs."""
        with one_thread(), np.errstate(all="ignore"):
            if isinstance(self.problem, LaplaceProblem):
                # Most of the way is covered cheaply with σ_R held, as in a fit.
                x = quasi_newton.descend(self.problem.spread_held("sigma_r", x), x)
            x = quasi_newton.descend(self.problem, x)
            objective, gradient = self.problem.value_and_gradient(x)
        slope = np.abs(gradient[~held_by_bounds(self.problem, x, gradient)]).max(initial=0.0)
        return End(x, objective, bool(slope <= GRADIENT_TOLERANCE and np.isfinite(objective)))

    def final_biomass(self, state: Any) -> float:
        """Spawning biomass in the last year of the catches."""
        biomass = _METHODS[self.fit.method].biomass(self.model, state)
        return np.nan if biomass is None else float(biomass[len(self.fit.stock.years) - 1])

    def freed(self, name: str) -> Surface:
        """The same surface with a fixed parameter estimated. This traces the model again."""
        parameters = [
            replace(p, estimated=True, lower=min(p.lower, p.value), upper=max(p.upper, p.value))
            if p.name == name
            else p
            for p in self.problem.parameters
        ]
        problem = self.problem.with_parameters(parameters)
        # A value at the very end of its scale, such as a steepness of 1, is infinitely far out.
        problem.lower = np.where(np.isneginf(problem.lower), -_far(problem), problem.lower)
        problem.upper = np.where(np.isposinf(problem.upper), _far(problem), problem.upper)
        with np.errstate(divide="ignore"):
            x = problem.start(self.problem.values(self.x))
        return replace(self, problem=problem, x=np.clip(x, problem.lower, problem.upper))


def surface_of(fit: Result) -> Surface | str:
    """The surface of a fit, or the reason that it has none."""
    if fit.method not in _METHODS or fit.objective is None:
        return (
            f"The {fit.method} method solves for its estimates from the catches. It has no "
            "likelihood, and no start values to search from."
        )
    module = importlib.import_module(f"fishstock.{_METHODS[fit.method].module}")
    model = module.Model(fit.stock, fit.settings)
    problem = model.problem()
    if not problem.names:
        return "Every parameter is fixed, so nothing was searched for."
    if "sample_size" in problem.data:
        # Reweighting may have changed them.
        problem = problem.with_data({"sample_size": sample_sizes(fit)})
    values = fit.parameters["value"]
    surface = Surface(
        fit, model, problem, problem.start({n: values[n] for n in problem.names if n in values})
    )
    if not math.isclose(surface.objective, fit.objective, abs_tol=SAME_OBJECTIVE / 10):
        return (
            f"At the fit's parameters the model's objective is {surface.objective:.3f}, and not "
            f"the {fit.objective:.3f} reported. If the fit was saved, fit it again."
        )
    return surface


def better_optimum(gain: float, finder: str) -> list[Check]:
    """A failed check of convergence, if a diagnostic lowered the objective by enough."""
    if gain <= SAME_OBJECTIVE:
        return []
    message = f"The {finder} found an objective that is lower by {gain:.3g}."
    return [Check(f"{finder}_optimum", "fail", message, "Fit again from other start values.")]


def _far(problem: Problem[Any]) -> Array:
    return np.array([20.0 if p.scale == "logit" else np.inf for p in problem.free])

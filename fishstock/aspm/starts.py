"""Where the search for an ASPM's optimum begins."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.model import Model, State
from fishstock.estimation import quasi_newton
from fishstock.estimation.laplace import LaplaceProblem
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.options import Estimate
from fishstock.estimation.problem import Problem


def search(model: Model, problem: Problem[State], given: Mapping[str, float]) -> Solution:
    """Minimise from the ``given`` start values, or from two derived from the data."""
    starts = [start_values(model, problem, given)]
    if "k" in problem.names and not given:
        # The objective can have one minimum for a small, hard-fished stock and one for a large.
        larger = 4 * float(problem.values(starts[0])["k"])
        starts.append(start_values(model, problem, {"k": larger}))
    if isinstance(problem, LaplaceProblem):
        starts = [_with_sigma_r_held(problem.joint, starts)]
    return _across_kinks(model, problem, minimise(problem, *starts, descend=quasi_newton.descend))


def _across_kinks(model: Model, problem: Problem[State], solution: Solution) -> Solution:
    """Try each dome's centre on the other side of the nearest edge between two classes.

    A dome divided by its largest value has a kink there, and may have a minimum on each side.
    """
    for gear in model.population.gears.values():
        if gear.settings.normalise != "maximum":
            continue
        edges = (gear.axis[:-1] + gear.axis[1:]) / 2
        for centre in gear.parameters:
            if not (centre.estimated and "centre" in centre.name.split(".")[2:]):
                continue
            values = problem.values(solution.x)
            edge = edges[np.argmin(np.abs(edges - values[centre.name]))]
            start = problem.start(values | {centre.name: 2 * edge - values[centre.name]})
            inverse = quasi_newton.inverse_curvature(solution.hessian)
            x, _ = quasi_newton.descend_from(problem, start, inverse, steps=50)
            if problem.value_and_gradient(x)[0] < solution.objective - 1e-4:
                solution = minimise(problem, x, descend=quasi_newton.descend)
    return solution


def _with_sigma_r_held(joint: Problem[State], starts: list[Array]) -> Array:
    """The penalised fit at the start value of σ_R, whose gradients cost a hundredth as much."""
    held = np.array(joint.names) == "sigma_r"
    joint.lower = np.where(held, starts[0], joint.lower)
    joint.upper = np.where(held, starts[0] + 1e-10, joint.upper)
    return minimise(joint, *starts, descend=quasi_newton.descend).x


def start_values(model: Model, problem: Problem[State], given: Mapping[str, float]) -> Array:
    """Start from a stock comfortably larger than the smallest that could yield the catches.

    Free catchabilities then start where they match their indices on average. A start in
    ``given`` or in the settings is kept, unless it is a K too small for the catches: around a
    crashed stock the objective is finite but has many false minima.
    """
    values = dict(given)
    if "k" in problem.names:
        smallest = _smallest_k(problem, values)
        chosen = "k" in values or not _has_no_start(model.settings.k)
        if not chosen or problem.values(problem.start(values))["k"] < smallest:
            values["k"] = 1.5 * smallest
    free = [
        (position, term.catchability_name)
        for position, term in enumerate(model.indices)
        if _has_no_start(term.settings.catchability)
    ]
    if free:
        state = problem.state(problem.start(values))
        for position, name in free:
            fit = state.indices[position]
            values.setdefault(name, float(fit.catchability * np.exp(np.mean(fit.residuals))))
    return problem.start(values)


def _has_no_start(option: object) -> bool:
    return isinstance(option, Estimate) and option.start is None


def _smallest_k(problem: Problem[State], values: Mapping[str, float]) -> float:
    taken = problem.derive(lambda state: {"catch": state.trajectory.catch})
    enough = (1 - 1e-3) * problem.data["catch"]
    position = problem.names.index("k")
    x = problem.start(values)
    low, high = problem.lower[position], problem.upper[position]
    while high - low > 0.02:
        x[position] = (low + high) / 2
        if (taken.values(problem, x)["catch"] >= enough).all():
            high = x[position]
        else:
            low = x[position]
    return float(np.exp(high))

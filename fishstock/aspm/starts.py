"""Where the search for an ASPM's optimum begins."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.model import Model, State
from fishstock.dynamics.search import bisect
from fishstock.estimation import quasi_newton
from fishstock.estimation.indices import matching_catchabilities
from fishstock.estimation.laplace import LaplaceProblem
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.options import unstarted
from fishstock.estimation.problem import Problem


def search(model: Model, problem: Problem[State], given: Mapping[str, float]) -> Solution:
    """Minimise from the ``given`` start values, or from two derived from the data."""
    starts = [start_values(model, problem, given)]
    if "k" in problem.names and not given:
        # The objective can have one minimum for a small, hard-fished stock and one for a large.
        larger = 4 * float(problem.values(starts[0])["k"])
        starts.append(start_values(model, problem, {"k": larger}))
    if isinstance(problem, LaplaceProblem):
        held = problem.spread_held("sigma_r", starts[0])
        starts = [minimise(held, *starts, descend=quasi_newton.descend).x]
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


def start_values(model: Model, problem: Problem[State], given: Mapping[str, float]) -> Array:
    """Start from a stock comfortably larger than the smallest that could yield the catches.

    Free catchabilities then start where they match their indices on average. A start in
    ``given`` or in the settings is kept, unless it is a K too small for the catches: around a
    crashed stock the objective is finite but has many false minima.
    """
    values = dict(given)
    if "k" in problem.names:
        smallest = _smallest_k(problem, values)
        chosen = "k" in values or not unstarted(model.settings.k)
        if not chosen or problem.values(problem.start(values))["k"] < smallest:
            values["k"] = 1.5 * smallest
    if any(unstarted(term.settings.catchability) for term in model.indices):
        fits = problem.state(problem.start(values)).indices
        values = matching_catchabilities(model.indices, fits) | values
    return problem.start(values)


def _smallest_k(problem: Problem[State], values: Mapping[str, float]) -> float:
    taken = problem.derive(lambda state: {"catch": state.trajectory.catch})
    enough = (1 - 1e-3) * problem.data["catch"]
    position = problem.names.index("k")
    x = problem.start(values)

    def too_small(log_k: float) -> bool:
        x[position] = log_k
        return not (taken.values(problem, x)["catch"] >= enough).all()

    low, high = problem.lower[position], problem.upper[position]
    return float(np.exp(bisect(too_small, low, high, within=0.02)[1]))

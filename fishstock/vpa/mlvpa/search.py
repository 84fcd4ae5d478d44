"""The search for the optimum: start values from the catches, and Francis reweighting."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping

import numpy as np

from fishstock._arrays import Array
from fishstock.dynamics.catch import TINY
from fishstock.estimation import quasi_newton
from fishstock.estimation.checks import Check
from fishstock.estimation.optimiser import Solution, minimise
from fishstock.estimation.problem import Problem
from fishstock.likelihood.compositions import francis_factor
from fishstock.vpa.mlvpa.model import Model, State

# The objective can have one minimum for a lightly fished stock and one for a hard-fished.
_START_RATES = (0.15, 0.8)
_SLIGHT_RATE = 0.001
_PROFILE_RATES = np.geomspace(2.0, 1e-4, 10)
_REWEIGHTINGS = 30


def search(model: Model, problem: Problem[State], given: Mapping[str, float]) -> Solution:
    """Minimise from two or three starts, over which any ``given`` values are laid."""

    def descend(rate: float) -> Array:
        return quasi_newton.descend(problem, problem.start({**start_values(model, rate), **given}))

    ends = [descend(rate) for rate in _START_RATES]
    if any(model.at_highest_rate(problem, x).any() for x in ends):
        # Data that allow a stock to be fished out may be fitted still better by a vast one.
        ends.append(descend(_SLIGHT_RATE))
    return minimise(problem, *ends, descend=lambda _, x: x)


def start_values(model: Model, rate: float) -> dict[str, float]:
    """Cohorts that roughly yield the observed catch at age, under an F near ``rate``."""
    values = {parameter.name: parameter.value for parameter in model.parameters}
    catchable, shares = model.data["catchable"], model.ages.shares()
    sizes = np.array([values[name] for name in model.cohort_names])
    rates = rate * model.catches.fished
    for _ in range(4):
        values |= dict(zip(model.cohort_names + model.rate_names, [*sizes, *rates], strict=True))
        fishery = model.fishery(values, catchable)
        fitted = fishery.catch.sum(axis=1)
        wanted = fitted.copy()
        for term in model.catches.terms:
            unit = term.quantity(fishery._replace(catch=shares))
            wanted[term.seen] = (term.observed / (unit + TINY))[term.seen]
        ratio = model.by_cohort(wanted[:, None] * shares) / (model.by_cohort(fishery.catch) + TINY)
        sizes = sizes * np.where(ratio > 0, np.clip(ratio, 1e-4, 1e4), 1.0)
    for term in model.terms:
        ratios = np.log(term.observed / (term.quantity(fishery) + TINY))
        for parameter, mean in zip(
            term.catchability, np.atleast_1d(np.nanmean(ratios, axis=0)), strict=False
        ):
            if parameter.value == 1.0:
                values[parameter.name] = np.exp(mean)
    return values


def lowered(problem: Problem[State], x: Array, hessian: Array, rates: Array) -> Iterator[Array]:
    """The optimum under ever lower bounds on the F that ``rates`` picks out of ``x``."""
    problem, inverse = copy.copy(problem), quasi_newton.inverse_curvature(hessian)
    for rate in _PROFILE_RATES:
        problem.upper = np.where(rates, np.log(rate), problem.upper)
        start = np.minimum(x, problem.upper)
        x, settled = quasi_newton.descend_from(problem, start, inverse, steps=150)
        x = x if settled else quasi_newton.descend(problem, x)
        yield x


def reweight(
    model: Model, problem: Problem[State], solution: Solution
) -> tuple[Problem[State], Solution, Check]:
    """Scale the sample sizes and refit, until Francis's factor is one."""
    scale = 1.0
    for _ in range(_REWEIGHTINGS):
        factor = francis(model, problem.state(solution.x), problem.data[model.ages.label])
        if abs(np.log(factor)) < 1e-3:
            message = f"Francis reweighting multiplied the sample sizes by {scale:.3g}."
            return problem, solution, Check("reweighting", "pass", message)
        scale *= factor
        if not 1 <= scale * model.ages.sample_size.mean() < 1e7:
            break
        problem = problem.with_data({"sample_size": scale * model.ages.sample_size})
        solution = minimise(problem, solution.x, descend=quasi_newton.descend)
    check = Check(
        "reweighting",
        "fail",
        "Francis reweighting did not settle on a sample size; it was heading for "
        f"{scale * model.ages.sample_size.mean():.3g} fish a year.",
        "Set mlvpa.sample_size yourself, or use the Dirichlet-multinomial likelihood.",
    )
    return problem, solution, check


def francis(model: Model, state: State, observed: Array) -> float:
    fit = state.ages
    return francis_factor(observed, fit.predicted, fit.sample_size, model.ages.centres)

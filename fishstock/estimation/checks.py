"""Named checks on a fit, each with a remedy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from fishstock.estimation.optimiser import GRADIENT_TOLERANCE, Solution
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Problem
from fishstock.estimation.text import listed

Status: TypeAlias = Literal["pass", "warn", "fail"]

# On the log scale a standard error of 1 spans a factor of 50; on the logit scale, 2 spans
# 2% to 98%.
_HUGE_STANDARD_ERROR = {"log": 1.0, "logit": 2.0, "square": 4.0, "linear": 10.0}


@dataclass(frozen=True)
class Check:
    """One verdict on a fit.

    Attributes:
        status: ``"fail"`` means that the estimates should not be used. ``"warn"`` means that
            they stand, with a caveat.
        message: What was found.
        remedy: What to try, unless it passed.
    """

    name: str
    status: Status
    message: str
    remedy: str = ""

    def __post_init__(self) -> None:
        if self.status == "pass":
            object.__setattr__(self, "remedy", "")

    @property
    def passed(self) -> bool:
        """True unless it failed; a warning passes."""
        return self.status != "fail"


def standard_checks(problem: Problem[Any], solution: Solution) -> list[Check]:
    """The checks that apply to any minimised objective."""
    return [
        _gradient(problem, solution),
        _hessian(problem, solution),
        _bounds(problem, solution),
        _standard_errors(problem, solution),
    ]


def variance_check(closed_form: Mapping[str, tuple[float, float]]) -> Check:
    """Whether any estimated SD, given by name as (value, floor), has fallen to its floor."""
    collapsed = [name for name, (sd, floor) in closed_form.items() if sd <= floor * (1 + 1e-6)]
    if not collapsed:
        return Check("variance_collapsed", "pass", "No estimated SD is at its floor.")
    return Check(
        "variance_collapsed",
        "fail",
        f"{listed(collapsed)} fell to the floor: the model is chasing these data, which gives "
        "a false optimum and intervals that are too narrow.",
        "Fix the SD at a believable value, or estimate fewer parameters. If the data really are "
        "this precise, lower min_sd.",
    )


def _gradient(problem: Problem[Any], solution: Solution) -> Check:
    largest = solution.largest_gradient
    if not np.isfinite(solution.objective + largest):
        return Check(
            "gradient",
            "fail",
            "The objective or its gradient is not a number.",
            "Look for data that the model cannot produce, such as an index of fish that no "
            "gear selects, and try other start values.",
        )
    if largest <= GRADIENT_TOLERANCE:
        return Check("gradient", "pass", f"The largest gradient is {largest:.0e}.")
    name = problem.names[int(np.argmax(np.abs(solution.gradient) * ~solution.at_bound))]
    return Check(
        "gradient",
        "fail",
        f"The search stopped short of a minimum: the gradient for {name} is {largest:.2g}, "
        f"above {GRADIENT_TOLERANCE:g}.",
        "Give that parameter another start value, or fix it.",
    )


def _hessian(problem: Problem[Any], solution: Solution) -> Check:
    direction = solution.flat_direction
    if direction is None:
        return Check("hessian", "pass", "The Hessian is positive definite.")
    weights = np.abs(direction)
    names = [problem.names[i] for i in np.argsort(-weights) if weights[i] >= 0.3 * weights.max()]
    return Check(
        "hessian",
        "fail",
        f"The Hessian is not positive definite, so there are no standard errors: the data do "
        f"not determine {listed(names)}.",
        "Fix one of these parameters, give it a prior, or add data that bear on it.",
    )


def _bounds(problem: Problem[Any], solution: Solution) -> Check:
    stuck = [problem.free[position] for position in np.flatnonzero(solution.at_bound)]
    if not stuck:
        return Check("parameter_at_bound", "pass", "No parameter is at a bound.")
    values = problem.values(solution.x)
    found = listed([f"{p.name} = {round(float(values[p.name]), 7):.4g}" for p in stuck])
    return Check(
        "parameter_at_bound",
        _severity(stuck),
        f"At a bound, and so held fixed in the intervals: {found}.",
        "The bound, not the data, set this value. Fix the parameter if the value is believable "
        "(an additional SD of zero is), or else give it a prior or wider bounds.",
    )


def _standard_errors(problem: Problem[Any], solution: Solution) -> Check:
    if solution.flat_direction is not None:
        return Check(
            "standard_errors",
            "fail",
            "Standard errors could not be computed.",
            "See the Hessian check.",
        )
    errors = np.sqrt(np.diag(solution.covariance))
    vague = {
        parameter: error
        for parameter, error in zip(problem.free, errors, strict=True)
        if error > _HUGE_STANDARD_ERROR[parameter.scale]
    }
    if not vague:
        return Check("standard_errors", "pass", "No standard error is huge.")
    found = listed([f"{p.name} ({error:.2g} on the {p.scale} scale)" for p, error in vague.items()])
    return Check(
        "standard_errors",
        _severity(list(vague)),
        f"The data say almost nothing about {found}.",
        "Fix the parameter or give it a prior. The size of a stock needs an absolute index, or "
        "an index that responds to the catches.",
    )


def _severity(parameters: Sequence[Parameter]) -> Status:
    return "warn" if all(parameter.nuisance for parameter in parameters) else "fail"

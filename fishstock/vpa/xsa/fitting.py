"""Solve an XSA and assemble its Result."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.errors import spans
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result
from fishstock.vpa.backwards import Population, with_plus_group
from fishstock.vpa.fixed_point import FixedPoint, fixed_point
from fishstock.vpa.results import Reporter, pope_check, recruits_check, scale_check
from fishstock.vpa.xsa.model import Model, State
from fishstock.vpa.xsa.settings import Settings
from fishstock.vpa.xsa.tables import tables

# FLXSA fits no power model in its first five iterations, and stops at this mean squared change.
_WARM_UP = 5
_FLXSA_TOLERANCE = 1e-9
_CLOSE_ENOUGH = 1e-3
_COLLAPSED_SE = 0.01
# An F above this leaves no survivors to speak of: the iteration is heading for zero.
_RUNAWAY_F = 10.0
_REMEDY = "Shrink more strongly (a lower shrink_se), lower q_plateau, or drop the power model."


def fit(stock: Stock, settings: Settings | None = None) -> Result:
    """Estimate each cohort's survivors from indices at age, by extended survivors analysis.

    Raises:
        InputError: If the data or the settings cannot be used. A fit that does not converge is
            returned, with a ConvergenceWarning and ``converged`` false.
    """
    model = Model(stock, settings or Settings())
    with np.errstate(all="ignore"):
        found = solve(model)
        x, iterations, power = found.x, found.iterations, True
        if model.settings.max_iterations is not None:
            x, iterations = _stop_early(model, model.settings.max_iterations)
            power = iterations > _WARM_UP
        state = model.iterate(x, power=power)
        result = _result(model, x, state, _convergence(model, found, state, iterations), iterations)
    return announce(result)


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    model = Model(stock, settings or Settings())
    return [*model.notes, *Reporter(model.catches).notes]


def solve(model: Model) -> FixedPoint:
    """The log survivors that an iteration leaves unchanged."""
    found = _iterate(model)
    runaway = not model.population(found.x).f.max() <= _RUNAWAY_F
    if runaway and model.settings.max_iterations is None and model.shrink_loose_cohorts():
        return _iterate(model)
    return found


def _iterate(model: Model) -> FixedPoint:
    x = model.start
    for _ in range(_WARM_UP):
        x = model.iterate(x, power=False).log_survivors
    found = fixed_point(lambda x: model.iterate(x).log_survivors, x, most=2000)
    return found._replace(iterations=found.iterations + _WARM_UP)


def _stop_early(model: Model, most: int) -> tuple[Array, int]:
    """The survivors that FLXSA's last iteration starts from, and the number of iterations."""
    x, earlier = model.start, [np.ones(1), np.zeros(1)]
    for iteration in range(1, most):
        state = model.iterate(x, power=iteration > _WARM_UP)
        f = state.population.f[-1]
        if np.mean((f - earlier[0]) ** 2) <= _FLXSA_TOLERANCE:
            return x, iteration
        x, earlier = state.log_survivors, [earlier[1], f]
    return x, most


def _convergence(model: Model, found: FixedPoint, state: State, iterations: int) -> Check:
    if not found.converged:
        message = f"The survivors had not settled after {found.iterations} iterations."
        return Check("convergence", "fail", message, _REMEDY)
    if model.settings.max_iterations is None:
        message = f"After {iterations} iterations, the survivors change by {found.change:.0e}."
        return Check("convergence", "pass", message)
    gaps = np.abs(state.population.numbers / model.population(found.x).numbers - 1)
    message = (
        f"Stopped after {iterations} iterations, as asked. Numbers differ from the converged ones "
        f"by up to {100 * gaps.max():.2g}%, at {model.catches.highest(gaps)}."
    )
    if gaps.max() <= _CLOSE_ENOUGH:
        return Check("convergence", "pass", message)
    return Check("convergence", "fail", message, "Leave out max_iterations for the solution.")


def _result(model: Model, x: Array, state: State, convergence: Check, iterations: int) -> Result:
    catches, reporter = model.catches, Reporter(model.catches)
    true = Population(state.population.numbers * ~model.absent[catches.cohort], state.population.f)
    # The plus group takes the F of the oldest age that had a catch and, as in FLXSA, the M of the
    # last true age. In a year with no other catch, F = M.
    oldest = catches.shape[1] - 1 - np.argmax(catches.caught[:, ::-1], axis=1)
    f = true.f[np.arange(len(oldest)), oldest]
    population = with_plus_group(
        catches, true, np.where(f > 0, f, catches.m[:, -1]), catches.m[:, -1]
    )
    found = tables(model, x, state)
    checks = [convergence, scale_check(catches, true, _REMEDY), _support(model, found["survivors"])]
    checks.append(recruits_check(catches.years, true.numbers))
    if (runaway := true.f > _RUNAWAY_F).any():
        message = f"No fish survive {catches.cells(runaway)}: F there is above {_RUNAWAY_F:g}."
        remedy = "Set a younger plus group, or shrink more strongly."
        checks.append(Check("survivors", "fail", message, remedy))
    if max(state.calibration.se.min(), model.settings.min_se) < _COLLAPSED_SE:
        message = "One index at one age has taken all the weight, so the solution is not unique."
        checks.append(Check("variance_collapsed", "fail", message, "Raise min_se."))
    if model.series.power.any():
        checks.append(_power(found["catchability"]))
    if model.settings.catch_equation == "pope":
        checks.append(
            pope_check(catches, true.f, "Compare with catch_equation = 'baranov' (--exact).")
        )
    return Result(
        method="xsa",
        settings=model.settings,
        fitter=fit,
        **reporter.fields(population, {"iterations": iterations}),
        tables=found,
        checks=tuple(checks),
        notes=(*model.notes, *reporter.notes),
    )


def _support(model: Model, survivors: pd.DataFrame) -> Check:
    """Whether the indices, and not shrinkage, set the size of the last year's cohorts."""
    catches = model.catches
    if model.guessed.any():
        return Check(
            "index_weight",
            "warn",
            f"Neither an index nor a mean F bears on the cohort of "
            f"{catches.cells(catches.at_ends(model.guessed))}, so its survivors are a guess: as "
            "many as its last catch.",
            "Widen shrink_years or shrink_ages.",
        )
    latest = slice(len(catches.years) - 1, None)
    share, ages = (survivors[name].to_numpy()[latest] for name in ("index_share", "age"))
    if not (share < 0.5).any():
        message = "The indices have most of the weight for every cohort of the last year."
        return Check("index_weight", "pass", message)
    return Check(
        "index_weight",
        "warn",
        f"Shrinkage outweighs the indices at age {spans(ages[share < 0.5])} in "
        f"{catches.years[-1]}, which hides any recent change in F there.",
        "Compare with a larger shrink_se.",
    )


def _power(catchability: pd.DataFrame) -> Check:
    odd = catchability[~catchability["slope"].between(0.2, 5)]
    if odd.empty:
        return Check("power_slope", "pass", "Every power model has a slope from 0.2 to 5.")
    rows = odd[["index", "age", "slope"]].itertuples(index=False)
    found = ", ".join(f"'{name}' at age {age} ({slope:.2g})" for name, age, slope in rows)
    return Check(
        "power_slope",
        "warn",
        f"The index hardly follows the numbers in the power model of {found}.",
        "Leave that age out of the index, or lower power_ages.",
    )

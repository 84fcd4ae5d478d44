"""The checks that are particular to the ASPM."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fishstock.aspm.model import Model, State
from fishstock.aspm.quantities import Quantities
from fishstock.dynamics.steady_state import Peak
from fishstock.errors import spans
from fishstock.estimation.checks import Check, variance_check

# A fit that misses more than this share of a year's catch is not a fit to the recorded catches.
_LARGEST_SHORTFALL = 0.01


def limit_binds(state: State) -> NDArray[np.bool_]:
    """For each year, whether the harvest limit held back any fishing."""
    return state.trajectory.allowed.min(axis=1) < 1 - 1e-12


def aspm_checks(
    model: Model, state: State, estimates: Quantities, peak: Peak, *, widened: bool
) -> list[Check]:
    """``widened`` says that the intervals leave out the curvature of a binding harvest limit."""
    floors = {
        term.sd_name: (float(estimates[term.sd_name]), term.floor)
        for term in model.terms
        if term.floor is not None
    }
    return [_harvest_limit(model, state, widened), variance_check(floors), _msy(peak)]


def _harvest_limit(model: Model, state: State, widened: bool) -> Check:
    trajectory, stock = state.trajectory, model.stock
    harvest = -np.expm1(-trajectory.fishing_mortality)
    row, column = np.unravel_index(np.argmax(harvest), harvest.shape)
    worst = f"{harvest[row, column]:.0%} of age {stock.ages[column]} in {stock.years[row]}"
    asked = model.population.catches.sum(axis=1)
    shortfall = 1 - trajectory.catch.sum(axis=1)[asked > 0] / asked[asked > 0]
    binding = limit_binds(state)
    if not binding.any() and shortfall.max() < 1e-6:
        message = f"It does not bind; the heaviest harvest is {worst}."
        if harvest.max() > 0.85 * model.settings.harvest_limit:
            message += (
                " A much smaller stock could not have yielded that catch, whatever the lower "
                "ends of the intervals say."
            )
        return Check("harvest_limit", "pass", message)
    years = np.array(stock.years)
    years = np.union1d(years[binding], years[asked > 0][shortfall >= 1e-6])
    intervals = (
        "Intervals ignore the limit, so their lower ends include stocks that it rules out."
        if widened
        else "Its intervals are too narrow."
    )
    missed = f", and up to {shortfall.max():.2%} of a year's catch is not taken"
    return Check(
        "harvest_limit",
        "warn" if shortfall.max() <= _LARGEST_SHORTFALL else "fail",
        f"The harvest limit binds in {spans(years)}; the heaviest harvest is {worst}"
        f"{missed if shortfall.max() >= 1e-4 else ''}. The size of the stock rests on that limit, "
        f"not only on the data. {intervals}",
        "Check those years' catches and the selectivity of the fleets that took them, and see "
        "how the estimates move with aspm.harvest_limit.",
    )


def _msy(peak: Peak) -> Check:
    if peak.interior:
        return Check("msy", "pass", "The yield curve has a peak below the harvest limit.")
    return Check(
        "msy",
        "warn",
        "Yield is still rising where the harvest limit sets in, so MSY and its reference points "
        "are those of the limit, not of a peak.",
        "Treat MSY as a lower bound. This happens when steepness is high and fish spawn before "
        "the gear selects them.",
    )

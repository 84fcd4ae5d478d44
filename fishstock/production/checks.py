"""The checks that are particular to a production model."""

from __future__ import annotations

import numpy as np

from fishstock.errors import spans
from fishstock.estimation.checks import Check, variance_check
from fishstock.production.model import Model, State


def production_checks(model: Model, state: State) -> list[Check]:
    floors = {
        term.sd_name: (float(fit.sd[0]), term.floor)
        for term, fit in zip(model.indices, state.indices, strict=True)
        if term.floor is not None
    }
    return [variance_check(floors), _catches_taken(model, state), _contrast(state)]


def _catches_taken(model: Model, state: State) -> Check:
    short = state.catch < (1 - 1e-9) * model.catches
    if not short.any():
        return Check("harvest_limit", "pass", "It does not bind.")
    return Check(
        "harvest_limit",
        "fail",
        f"The catch of {spans(np.array(model.stock.years)[short])} takes all that the harvest "
        "limit allows, so the limit and not the data sets the size of the stock.",
        "Check those catches, give r a prior, or use an age-structured method.",
    )


def _contrast(state: State) -> Check:
    """Without a recovery, a large unproductive stock fits as well as a small productive one."""
    biomass = state.biomass
    decline = np.max(1 - biomass / np.maximum.accumulate(biomass))
    recovery = np.max(biomass / np.minimum.accumulate(biomass) - 1)
    found = f"Biomass falls by up to {decline:.0%} and rises by up to {recovery:.0%}"
    if decline >= 0.2 and recovery >= 0.1:
        return Check("contrast", "pass", f"{found}.")
    return Check(
        "contrast",
        "warn",
        f"{found}. Without both a decline and a recovery, the data say little about r and K apart.",
        "Trust MSY more than r or K, and try a prior on r.",
    )

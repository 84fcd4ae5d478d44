"""Whether the chains can be taken for the posterior."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.checks import Check, Status
from fishstock.estimation.parameters import Parameter

_LONGER = "Raise mcmc.draws and mcmc.warmup, or give the parameter a prior."


def chain_checks(summary: pd.DataFrame, diverging: Array, at_limit: Array) -> list[Check]:
    """``summary`` has each quantity's ``r_hat``, ``ess_bulk`` and ``ess_tail``."""
    r_hat = summary["r_hat"].fillna(np.inf)
    effective = summary[["ess_bulk", "ess_tail"]].fillna(0.0).min(axis=1)
    return [
        Check(
            "r_hat",
            _status(r_hat.max() > 1.01, r_hat.max() > 1.05),
            f"The largest R-hat is {r_hat.max():.3f}, for {r_hat.idxmax()}; chains that agree "
            "have 1.01 or less.",
            _LONGER,
        ),
        Check(
            "effective_draws",
            _status(effective.min() < 400, effective.min() < 100),
            f"The least effective sample size is {effective.min():.0f}, for {effective.idxmin()}; "
            "the ends of an interval need 400.",
            _LONGER,
        ),
        _divergences(int(diverging.sum()), int(at_limit.sum()), diverging.size),
    ]


def _divergences(count: int, at_limit: int, draws: int) -> Check:
    """The harvest limit is a wall with no posterior behind it, so stopping there hides nothing."""
    message = f"{count} of {draws} trajectories diverged."
    if at_limit:
        message += f" {at_limit} of them met the harvest limit, past which a catch cannot be taken."
    remedy = (
        "The sampler may be missing part of the posterior. Raise mcmc.target_accept towards 1, or "
        "give vague parameters priors."
        if count > at_limit
        else "That slows the chains near the limit; rely on R-hat and the effective sample size."
    )
    unusable = count - at_limit > 0.01 * draws or count > 0.1 * draws
    return Check("divergences", _status(count > 0, unusable), message, remedy)


def bounds_check(parameters: Sequence[Parameter], draws: Mapping[str, Array]) -> Check:
    """A log-uniform prior has no scale of its own, so a posterior that fills it is the bounds'."""
    pressed = []
    for p in parameters:
        if p.scale == "log" and p.prior is None and not p.nuisance:
            share = np.log(draws[p.name] / p.lower) / np.log(p.upper / p.lower)
            if max(np.mean(share < 0.05), np.mean(share > 0.95)) > 0.01:
                pressed.append(p.name)
    if not pressed:
        return Check("posterior_bounds", "pass", "No default bound shapes the posterior's scale.")
    return Check(
        "posterior_bounds",
        "warn",
        f"The posterior of {', '.join(pressed)} runs up to a bound, so the bound and not the data "
        "sets that end of the intervals.",
        "Give it a prior, or bounds that you believe.",
    )


def _status(doubtful: bool | np.bool_, unusable: bool | np.bool_) -> Status:
    return "fail" if unusable else "warn" if doubtful else "pass"

"""The checks that are particular to the maximum-likelihood VPA."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import spans
from fishstock.estimation.checks import Check, variance_check
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.text import number
from fishstock.vpa.mlvpa.identification import Identification
from fishstock.vpa.mlvpa.model import Model, State
from fishstock.vpa.results import recruits_check

# Misfit up to this many times the variance that the sample size implies passes as chance.
_TOLERATED_DISPERSION = 2.0
_HIGHEST_PLAUSIBLE_F = 3.0
_TOLERATED_MASS_ERROR = 0.1


def mlvpa_checks(
    model: Model,
    state: State,
    identification: Identification,
    slope: Array,
    sizes: Mapping[str, float],
) -> list[Check]:
    """``slope`` is ∇ln(last biomass), and ``sizes`` the sample sizes, assumed and effective."""
    floors = {
        term.sd.name: (float(state.values[term.sd.name]), term.sd.lower)
        for term in model.terms
        if isinstance(term.sd, Parameter) and term.sd.estimated
    }
    assumed, effective = sizes["sample_size"], sizes["effective_sample_size"]
    excessive = assumed > _TOLERATED_DISPERSION * effective
    # The curvature of a Dirichlet-multinomial is not proportional to its sample size.
    dispersion = assumed / effective if excessive and not model.ages.parameters else 1.0
    return [
        identification.check(state, slope, dispersion),
        _sample_size(assumed, effective, excessive),
        _misfit(model, state),
        *_catch_mass(model, state),
        _fishing_mortality(model, state),
        recruits_check(model.stock.years, state.fishery.cohorts.numbers),
        variance_check(floors),
    ]


def _sample_size(assumed: float, effective: float, excessive: bool) -> Check:
    message = (
        f"The ages are weighted as samples of {number(assumed, 2)} fish, and their misfit is that "
        f"of samples of {number(effective, 2)}."
    )
    if not excessive:
        return Check("sample_size", "pass", message)
    return Check(
        "sample_size",
        "warn",
        f"{message} The delta-method intervals are too narrow, by a factor of up to "
        f"{np.sqrt(assumed / effective):.1f}.",
        "Lower mlvpa.sample_size, set mlvpa.reweight = 'francis', or bootstrap with the "
        "residual scheme. Patterns in the residuals point to the selectivity.",
    )


def _misfit(model: Model, state: State) -> Check:
    """Whether the lognormal data scatter far more than the SDs that they were given allow."""
    excessive = []
    for term in model.terms:
        if isinstance(term.sd, Parameter) and term.sd.estimated:
            continue
        fit = state.fits[term.label]
        dispersion = 2 * fit.objective / len(fit.sd)
        # Wilson and Hilferty's approximation to the 99th percentile of χ² over its mean.
        spread = 2 / (9 * len(fit.sd))
        by_chance = (1 - spread + NormalDist().inv_cdf(0.99) * np.sqrt(spread)) ** 3
        if dispersion > max(_TOLERATED_DISPERSION, by_chance):
            excessive.append(f"{term.label} by {np.sqrt(dispersion):.1f} times")
    if not excessive:
        return Check("misfit", "pass", "No catch, effort or index scatters far beyond its SD.")
    return Check(
        "misfit",
        "warn",
        f"The residuals exceed the SD that was assumed: {', '.join(excessive)}. The delta-method "
        "intervals take that SD as true.",
        "Raise or estimate it, or give the ages less weight if they pull against these data.",
    )


def _catch_mass(model: Model, state: State) -> list[Check]:
    """A fit to numbers can miss the mass, on which a quota rests, if it misses the ages."""
    recorded = model.catches.mass[-1]
    fitted = np.sum(state.fishery.catch[-1] * model.biology.catch_mass[-1])
    if model.catches.terms[0].name == "mass" or not (recorded > 0 and fitted > 0):
        return []
    error = fitted / recorded - 1
    message = (
        f"The fitted catch of {model.stock.years[-1]} weighs {abs(error):.0%} "
        f"{'more' if error > 0 else 'less'} than the recorded one."
    )
    if abs(error) <= _TOLERATED_MASS_ERROR:
        return [Check("catch_mass", "pass", message)]
    remedy = (
        "Projected catches will be off in the same way. Check the sums of products, try a freer "
        "selectivity, or set mlvpa.catch_in = 'mass'."
    )
    return [Check("catch_mass", "warn", message, remedy)]


def _fishing_mortality(model: Model, state: State) -> Check:
    f = state.fishery.cohorts.fishing_mortality.max(axis=1)
    years = np.array(model.stock.years)
    if not (f > _HIGHEST_PLAUSIBLE_F).any():
        message = f"The highest F at any age is {f.max():.2f}, in {years[np.argmax(f)]}."
        return Check("fishing_mortality", "pass", message)
    return Check(
        "fishing_mortality",
        "warn",
        f"F is above {_HIGHEST_PLAUSIBLE_F:g} in {spans(years[f > _HIGHEST_PLAUSIBLE_F])}, so over "
        "95% of some age dies in one year.",
        "If that is not believable, old fish may be escaping the gear or dying faster than M "
        "says. Try a free selectivity.",
    )

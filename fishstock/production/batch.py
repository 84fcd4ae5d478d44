"""The production model refitted to many data sets at once, as a simulated harvest rule needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.surplus import SurplusProduction
from fishstock.errors import InputError
from fishstock.estimation.batches import differences, least_squares
from fishstock.estimation.options import Prior, unstarted
from fishstock.production.model import population, population_parameters, seen_at
from fishstock.production.observations import default_timing
from fishstock.production.settings import Settings


class BatchFit(NamedTuple):
    """One fit for each run, with the run on the first axis of every array.

    Attributes:
        curve: Has ``msy``, ``biomass_at_msy``, ``harvest_at_msy`` and ``k``.
        biomass: At the start of each year, and of the year after the last catch.
        parameters: By name. They serve as the ``start`` of a later refit.
        converged: False where the search did not settle, or ended at a bound.
    """

    curve: SurplusProduction
    biomass: Array
    parameters: Mapping[str, Array]
    converged: Array


def fit_batch(
    catches: Array,
    indices: Array,
    settings: Settings | None = None,
    *,
    sd: float | Sequence[float] = 0.2,
    start: Mapping[str, Real] | None = None,
) -> BatchFit:
    """Fit every run by weighted least squares on the logarithms, without intervals or checks.

    Args:
        catches: By run and year.
        indices: By run, index and year, with NaN where there is no value. With
            ``index_timing = "start"`` they may run one year beyond the catches.
        settings: As for ``fit``, except that ``indices`` is not read. A prior must be normal or
            lognormal.
        sd: Each index's log SD, which weighs it against the others and against any priors.
        start: Values by parameter name, each one number or one for each run.
    """
    settings = settings or Settings()
    catches, indices = np.asarray(catches, float), np.asarray(indices, float)
    timing = default_timing(settings)
    _check(catches, indices, timing)
    parameters = population_parameters(settings, float(catches.max()))
    free = [parameter for parameter in parameters if parameter.estimated]
    if not free or any(p.prior and p.prior.distribution == "beta" for p in free):
        raise InputError("a batch of fits needs a parameter to estimate, and takes no beta prior")
    present = np.isfinite(indices)
    logs = np.log(np.where(present, indices, 1.0))
    shares = present / np.maximum(present.sum(axis=-1, keepdims=True), 1)
    weights = present / np.reshape(sd, (-1, 1))

    def named(x: Array) -> dict[str, Any]:
        values = {parameter.name: parameter.value for parameter in parameters}
        return values | {p.name: np.exp(x[..., position]) for position, p in enumerate(free)}

    def residuals(x: Array, rows: Array) -> Array:
        values = named(x)
        _, biomass, taken = population(values, catches[rows] + 0 * x[..., :1], settings)
        seen = seen_at(biomass, timing)[..., None, : indices.shape[-1]]
        misfit = logs[rows] - np.log(seen + TINY)
        misfit = (misfit - np.sum(misfit * shares[rows], axis=-1, keepdims=True)) * weights[rows]
        parts = [
            misfit.reshape(*x.shape[:-1], -1),
            np.log((catches[rows] + TINY) / (taken + TINY)) / settings.shortfall_sd,
        ]
        parts += [_standardised(p.prior, values[p.name][..., None]) for p in free if p.prior]
        return np.concatenate(parts, axis=-1)

    first: dict[str, Real] = {"k": 20 * catches.max(axis=1) + TINY} if unstarted(settings.k) else {}
    first |= start or {}
    x = np.log([np.broadcast_to(first.get(p.name, p.value), len(catches)) for p in free]).T
    lower, upper = np.log([[p.lower, p.upper] for p in free]).T
    fits = least_squares(
        lambda x, rows: differences(lambda near: residuals(near, rows), x),
        x,
        lower,
        upper,
        tolerance=1e-8,
        most_steps=100,
    )
    values = {name: value + np.zeros(len(catches)) for name, value in named(fits.x).items()}
    curve, biomass, _ = population(values, catches, settings)
    inside = np.all((fits.x > lower) & (fits.x < upper), axis=1)
    return BatchFit(curve, biomass, values, fits.converged & inside)


def _standardised(prior: Prior, value: Array) -> Array:
    """The residual whose square is twice the prior's penalty."""
    deviation = (
        np.log(value / prior.mean) if prior.distribution == "lognormal" else value - prior.mean
    )
    return deviation / prior.sd


def _check(catches: Array, indices: Array, timing: float) -> None:
    shaped = catches.ndim == 2 and indices.ndim == 3 and len(catches) == len(indices)
    if not shaped or indices.shape[-1] > catches.shape[-1] + (timing == 0):
        raise InputError(
            f"catches of shape {catches.shape} must be by run and year, and indices of shape "
            f"{indices.shape} by run, index and the same years"
        )
    if not (catches >= 0).all() or not catches.any() or (indices <= 0).any():
        raise InputError("catches must be known and not negative, and indices above zero or NaN")

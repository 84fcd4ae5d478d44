"""Maximum-likelihood shapes, given the fitted means: negative binomial size and Tweedie power."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array

SIZE_BOUNDS = (1e-3, 1e5)
POWER_BOUNDS = (1.01, 1.99)
# The Tweedie density is a slow series, so a longer table is thinned evenly to find its shape.
MOST_FOR_TWEEDIE = 20_000


def negative_binomial_size(y: Array, mean: Array) -> float:
    """The k at which the score is zero, or the bound that it lies beyond."""
    from scipy.optimize import brentq
    from scipy.special import digamma

    def score(log_size: float) -> float:
        k = np.exp(log_size)
        return np.sum(digamma(y + k) - digamma(k) - np.log1p(mean / k) + (mean - y) / (mean + k))

    low, high = np.log(SIZE_BOUNDS)
    if score(high) >= 0 or score(low) <= 0:
        return SIZE_BOUNDS[int(score(high) >= 0)]
    return float(np.exp(brentq(score, low, high, xtol=1e-10)))


def tweedie_log_likelihood(y: Array, mean: Array, power: float, scale: float) -> float:
    from statsmodels.genmod.families import Tweedie

    with np.errstate(all="ignore"):
        total = Tweedie(var_power=power).loglike(y, mean, scale=scale)
    return float(total) if np.isfinite(total) else -np.inf


def tweedie_shape(
    y: Array, mean: Array, power: float, scale: float | None, *, fixed: bool = False
) -> tuple[float, float]:
    """The most likely power, unless it is ``fixed``, and dispersion, searching from those given."""
    from scipy.optimize import minimize

    every = -(-len(y) // MOST_FOR_TWEEDIE)
    # In units of the mean catch, the dispersion hardly depends on the power.
    unit = y.mean()
    y, mean = y[::every] / unit, mean[::every] / unit

    def objective(x: Array) -> float:
        fit = tweedie_log_likelihood(y, mean, power if fixed else x[1], np.exp(x[0]))
        return min(-fit / len(y), 1e6)

    guess = scale / unit ** (2 - power) if scale else np.mean((y - mean) ** 2 / mean**power)
    start, size = [np.log(guess + 1e-12), power], 1 if fixed else 2
    bounds = [(start[0] - 8, start[0] + 3), POWER_BOUNDS][:size]
    found = minimize(objective, start[:size], method="SLSQP", bounds=bounds, tol=1e-9).x
    best = power if fixed else float(found[1])
    return best, float(np.exp(found[0]) * unit ** (2 - best))

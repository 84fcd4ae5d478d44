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


def tweedie_shape(y: Array, mean: Array, power: float | None) -> tuple[float, float]:
    """The power, unless it is given, and the dispersion that together are most likely."""
    from scipy.optimize import minimize

    every = -(-len(y) // MOST_FOR_TWEEDIE)
    # In units of the mean catch, the dispersion hardly depends on the power.
    unit = y.mean()
    y, mean = y[::every] / unit, mean[::every] / unit

    def objective(x: Array) -> float:
        return min(-tweedie_log_likelihood(y, mean, power or x[-1], np.exp(x[0])) / len(y), 1e6)

    start = [np.log(np.mean((y - mean) ** 2 / mean ** (power or 1.5)) + 1e-12), 1.5]
    size = 1 if power else 2
    bounds = [(start[0] - 8, start[0] + 3), POWER_BOUNDS][:size]
    found = minimize(objective, start[:size], method="SLSQP", bounds=bounds, tol=1e-10).x
    power = power or float(found[-1])
    return power, float(np.exp(found[0]) * unit ** (2 - power))

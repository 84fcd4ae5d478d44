"""Priors and penalties. Each is zero at its most likely value, or as near as its form allows."""

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import TINY


def quadratic(deviations: Real, sd: Real) -> Real:
    """Σ d² / (2σ²): the normal likelihood when σ is known."""
    return np.sum(0.5 * (deviations / sd) ** 2)


def beta_prior(value: Real, mean: float, sd: float) -> Real:
    """−(a − 1) ln x − (b − 1) ln(1 − x), with a and b from the mean and SD."""
    size = mean * (1 - mean) / sd**2 - 1
    return -(mean * size - 1) * np.log(value) - ((1 - mean) * size - 1) * np.log1p(-value)


def catch_shortfall(asked: Array, taken: Array, sd: float) -> Real:
    """Σ ln²(asked / taken) / (2σ²), on each year's total catch.

    Zero unless the harvest limit binds. It steers a fit away from a stock too small to have
    yielded its recorded catches.
    """
    return quadratic(np.log(asked + TINY) - np.log(taken + TINY), sd)

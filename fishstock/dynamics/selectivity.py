"""Selectivity curves. ``x`` is a length or an age, and every curve peaks at or tends to one."""

import numpy as np

from fishstock._arrays import Array, Real


def gaussian(x: Array, centre: Real, width: Real) -> Array:
    """A symmetric dome: exp(−(x − centre)² / (2 width²))."""
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def lognormal(x: Array, centre: Real, width: Real) -> Array:
    """A dome skewed to the right: exp(−ln²(x / centre) / (2 width²)), and zero at x = 0."""
    return (x > 0) * gaussian(np.log(np.where(x > 0, x, 1.0)), np.log(centre), width)


def logistic(x: Array, midpoint: Real, width: Real) -> Array:
    """A rising curve: 1 / (1 + 19^(−(x − midpoint) / width)).

    It is 50% at ``midpoint`` and 95% at ``midpoint + width``.
    """
    # The tanh form cannot overflow, however steep the curve.
    return 0.5 + 0.5 * np.tanh(0.5 * np.log(19.0) * (x - midpoint) / width)


def double_normal(x: Array, centre: Real, left_width: Real, right_width: Real) -> Array:
    """Two half-Gaussians that meet at ``centre``, each with its own width."""
    rising = gaussian(np.minimum(x, centre), centre, left_width)
    return rising * gaussian(np.maximum(x, centre), centre, right_width)


def hyperbolic(x: Array, half_saturation: Real) -> Array:
    """j / (b + j), with j = x + 1. It is flat at b = 0, and proportional to j when b is large."""
    return (x + 1) / (half_saturation + x + 1)

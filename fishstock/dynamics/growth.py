"""Length and weight at age."""

import math

import numpy as np

from fishstock._arrays import Array

# Smaller shares of an age-length key are set to zero, which halves the work of a gradient.
_NEGLIGIBLE = 1e-13
# scipy has this too, but importing it would add 0.2 s to every command.
_erfc = np.vectorize(math.erfc, otypes=[float])


def von_bertalanffy(age: Array, asymptotic_length: float, rate: float, t0: float) -> Array:
    """Mean length at age: L∞ (1 − exp(−κ (a − t₀)))."""
    return asymptotic_length * -np.expm1(-rate * (age - t0))


def weight_at_length(length: Array, coefficient: float, exponent: float) -> Array:
    """Mean weight at length: α l^β."""
    return coefficient * length**exponent


def age_length_key(lengths: Array, mean_length: Array, length_sd: Array) -> Array:
    """The share of each age (columns) in each length class (rows), for normal lengths at age.

    ``lengths`` are class centres and the classes meet halfway between them. The first and last
    class take the tails, so every column sums to one.
    """
    edges = np.concatenate([[-np.inf], (lengths[:-1] + lengths[1:]) / 2, [np.inf]])
    below = _erfc((mean_length - edges[:, None]) / (length_sd * math.sqrt(2))) / 2
    key = np.diff(below, axis=0)
    return np.where(key < _NEGLIGIBLE, 0.0, key)

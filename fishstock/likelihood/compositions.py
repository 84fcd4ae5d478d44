"""Likelihoods for proportions at age or length. Rows are years and columns are bins."""

import numpy as np

from fishstock._arrays import Array, Real

# Keeps logarithms and square roots differentiable where a bin is empty.
_EMPTY = 1e-14


def square_root_residuals(observed: Array, predicted: Array) -> Array:
    """√p − √p̂, which the square-root normal likelihood takes as ``normal``."""
    return np.sqrt(observed + _EMPTY) - np.sqrt(predicted + _EMPTY)


def multinomial(observed: Array, predicted: Array, sample_size: Array) -> Real:
    """Σ n Σ p ln(p / p̂), with one sample size n for each row. A perfect fit gives zero."""
    divergence = observed * (np.log(observed + _EMPTY) - np.log(predicted + _EMPTY))
    return np.sum(sample_size * np.sum(divergence, axis=-1))


def dirichlet_multinomial(
    observed: Array, predicted: Array, sample_size: Array, theta: Real
) -> Real:
    """The Dirichlet-multinomial with concentration θ n p̂, including its constant.

    The effective sample size is (1 + θ n) / (1 + θ), so a large θ gives the multinomial.
    """
    from scipy.special import gammaln

    counts = sample_size[..., None] * observed
    total = theta * sample_size
    alpha = total[..., None] * (predicted + _EMPTY)
    rows = gammaln(sample_size + 1) + gammaln(total) - gammaln(sample_size + total)
    cells = gammaln(counts + alpha) - gammaln(alpha) - gammaln(counts + 1)
    return -np.sum(rows) - np.sum(cells)


def dirichlet_sample_size(sample_size: Array, theta: Real) -> Array:
    """The multinomial sample size with the same variance: (1 + θ n) / (1 + θ)."""
    return (1 + theta * sample_size) / (1 + theta)


def pearson_residuals(observed: Array, predicted: Array, sample_size: Array) -> Array:
    """(p − p̂) / √(p̂ (1 − p̂) / n)."""
    variance = (predicted * (1 - predicted) + _EMPTY) / sample_size[..., None]
    return (observed - predicted) / np.sqrt(variance)


def effective_sample_size(observed: Array, predicted: Array) -> Array:
    """For each row, the sample size that its misfit implies: Σ p̂ (1 − p̂) / Σ (p − p̂)²."""
    misfit = np.sum((observed - predicted) ** 2, axis=-1) + _EMPTY
    return np.sum(predicted * (1 - predicted), axis=-1) / misfit


def francis_factor(observed: Array, predicted: Array, sample_size: Array, centres: Array) -> float:
    """What to multiply the sample sizes by for them to explain the misfit in mean age or length.

    It is 1 / var[(ō − m̂) / √(v̂ / n)] over the rows, where m̂ and v̂ are the mean and variance of
    a predicted row (Francis 2011, method TA1.8).
    """
    mean = predicted @ centres
    variance = predicted @ centres**2 - mean**2
    residuals = (observed @ centres - mean) / np.sqrt((np.abs(variance) + _EMPTY) / sample_size)
    return float(1 / (np.var(residuals, ddof=1) + _EMPTY))

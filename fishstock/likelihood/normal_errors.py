"""Normal and lognormal errors, and their closed-form estimates."""

import numpy as np

from fishstock._arrays import Array, Real


def normal(residuals: Real, sd: Real) -> Real:
    """Σ [ln σ + ε² / (2σ²)]."""
    return np.sum(np.log(sd) + 0.5 * (residuals / sd) ** 2)


def lognormal(observed: Array, predicted: Array, sd: Real) -> Real:
    """The normal likelihood of ε = ln(observed / predicted); ``sd`` is on the log scale."""
    return normal(np.log(observed) - np.log(predicted), sd)


def log_sd_from_cv(cv: Array, additional_sd: Real = 0.0) -> Array:
    """σ = √(ln(1 + CV²) + σ_add²)."""
    return np.sqrt(np.log1p(cv**2) + additional_sd**2)


def closed_form_sd(residuals: Array, floor: float) -> Real:
    """The σ that minimises ``normal``, √(Σε² / n), but no less than ``floor``.

    Without a floor, a model flexible enough to chase the data has a false optimum at σ = 0.
    """
    return np.sqrt(np.maximum(np.mean(residuals**2), floor**2))


def closed_form_catchability(observed: Array, abundance: Array, sd: Real = 1.0) -> Real:
    """The q that minimises ``lognormal``: ln q is the 1/σ²-weighted mean of ln(I / B)."""
    weights = np.ones(observed.shape) / sd**2
    return np.exp(np.sum(weights * (np.log(observed) - np.log(abundance))) / np.sum(weights))

"""Maximum likelihood for one GLM.

statsmodels fits it whenever the design matrix is small enough to hold densely, and Newton's method
on the sparse X′WX confirms the answer. Newton's method works alone on a larger design, and where
statsmodels' Fisher scoring does not settle, as it often does not with a few very large catches.
"""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fishstock._arrays import Array
from fishstock.glm.design import gram

# statsmodels decomposes the whole dense matrix at every step, and keeps several copies.
LARGEST_DENSE = 500_000
_TOLERANCE = 1e-9
_MOST_STEPS = 100
_MOST_SCORING_STEPS = 25


class Solution(NamedTuple):
    """``covariance`` is (X′WX)⁻¹, which the dispersion has yet to scale."""

    coefficients: Array
    covariance: Array
    converged: bool


class Observations(NamedTuple):
    """The variance of ``y`` is the family's, divided by ``weights``."""

    y: Array
    weights: Array
    offset: Array


def solve(matrix: sparse.csr_array, seen: Observations, family: Any) -> Solution:
    """Fit a design of full rank whose first column is the intercept."""
    # Trial steps may overflow, and a saturated fit is no fault; the result is judged after.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        found = None
        if matrix.shape[0] * matrix.shape[1] <= LARGEST_DENSE:
            found = _dense(matrix, seen, family)
        coefficients, converged = _newton(matrix, seen, family, found)
        mean = family.fitted(matrix @ coefficients + seen.offset)
        weights = seen.weights * derivatives(family, seen.y, mean).expected
        return Solution(coefficients, _inverse(gram(matrix, weights)), converged)


class Derivatives(NamedTuple):
    """Of each log-likelihood by its linear predictor: the first, and minus the second."""

    score: Array
    observed: Array
    expected: Array


def derivatives(family: Any, y: Array, mean: Array) -> Derivatives:
    """statsmodels' own weights will not serve: they grow without limit for a mean below 2e-16."""
    from statsmodels.genmod import families

    if isinstance(family, families.Gaussian | families.Binomial):
        variance = family.variance(mean)
        return Derivatives(y - mean, variance, variance)
    # Under a log link, ``ratio`` is μ / V(μ), and ``bend`` is minus its slope on log scales.
    if isinstance(family, families.NegativeBinomial):
        ratio = 1 / (1 + family.alpha * mean)
        bend = 1 - ratio
    else:
        bend = family.variance.power - 1
        ratio = mean**-bend
    score = (y - mean) * ratio
    return Derivatives(score, mean * ratio + score * bend, mean * ratio)


def _dense(matrix: sparse.csr_array, seen: Observations, family: Any) -> Array | None:
    from statsmodels.genmod.generalized_linear_model import GLM

    try:
        model = GLM(seen.y, matrix.toarray(), family, offset=seen.offset, var_weights=seen.weights)
        result = model.fit(
            maxiter=_MOST_SCORING_STEPS, scale=1.0, tol=_TOLERANCE, tol_criterion="params"
        )
    except (ValueError, np.linalg.LinAlgError):
        return None
    return result.params if result.converged and np.isfinite(result.params).all() else None


def _newton(
    matrix: sparse.csr_array, seen: Observations, family: Any, coefficients: Array | None
) -> tuple[Array, bool]:
    """From these coefficients or the overall mean. A step that raises the deviance is halved."""
    y, weights, offset = seen

    def evaluate(coefficients: Array) -> tuple[Array, float]:
        mean = family.fitted(matrix @ coefficients + offset)
        return mean, family.deviance(y, mean, weights)

    if coefficients is None:
        coefficients = np.zeros(matrix.shape[1])
        coefficients[0] = family.link(
            np.average(y / np.exp(offset), weights=weights * np.exp(offset))
        )
    mean, deviance = evaluate(coefficients)
    for _ in range(_MOST_STEPS):
        score, curvature, _ = derivatives(family, y, mean)
        step = _inverse(gram(matrix, weights * curvature)) @ (matrix.T @ (weights * score))
        if not np.isfinite(step).all():
            break
        if np.abs(matrix @ step).max() < _TOLERANCE:
            return coefficients + step, True
        for _ in range(40):
            mean, trial = evaluate(coefficients + step)
            if trial <= deviance + 1e-10 * abs(deviance):
                break
            step = step / 2
        coefficients, deviance = coefficients + step, trial
    return coefficients, False


def _inverse(products: Array) -> Array:
    scale = np.outer(*[np.sqrt(np.diag(products))] * 2)
    try:
        return np.linalg.inv(products / scale) / scale
    except np.linalg.LinAlgError:
        return np.full(products.shape, np.nan)

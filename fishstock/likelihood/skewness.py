"""From the median of a lognormal variable to its mean."""

import numpy as np

from fishstock._arrays import Real


def asymptotic_correction(sd: Real) -> Real:
    """exp(σ² / 2), which is exact when σ is known."""
    return np.exp(sd**2 / 2)


def finney_correction(sd: Real, degrees_of_freedom: float) -> Real:
    """Finney's g_q(σ² / 2), for a σ estimated on q degrees of freedom.

    His series is the hypergeometric function g_q(t) = ₀F₁(q / 2; q² t / (2 (q + 1))).
    """
    q = degrees_of_freedom
    from scipy.special import hyp0f1

    return hyp0f1(q / 2, q**2 * sd**2 / (4 * (q + 1)))

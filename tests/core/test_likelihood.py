import numpy as np
import pytest
from scipy import optimize, stats

from fishstock import Prior
from fishstock import likelihood as lk

COUNTS = np.array([[10, 0, 25, 15], [3, 30, 40, 7]])
SIZES = COUNTS.sum(axis=1).astype(float)
OBSERVED = COUNTS / SIZES[:, None]
P = np.array([[0.2, 0.1, 0.4, 0.3], [0.1, 0.3, 0.5, 0.1]])


def test_lognormal_differs_from_scipy_by_a_constant():
    observed, predicted = np.array([1.0, 2.5, 0.7]), np.array([1.2, 2.0, 0.9])
    gaps = [
        lk.lognormal(observed, predicted * q, sd)
        + stats.lognorm.logpdf(observed, sd, 0, predicted * q).sum()
        for q, sd in [(1, 0.2), (1.5, 0.7)]
    ]
    assert gaps[0] == pytest.approx(gaps[1])


def test_multinomial_is_scipy_less_the_perfect_fit():
    def exact(p):
        return -stats.multinomial.logpmf(COUNTS, SIZES, p).sum()

    assert lk.multinomial(OBSERVED, P, SIZES) == pytest.approx(exact(P) - exact(OBSERVED))


def test_dirichlet_multinomial_matches_scipy():
    exact = -stats.dirichlet_multinomial.logpmf(COUNTS, 0.4 * SIZES[:, None] * P, SIZES).sum()
    assert lk.dirichlet_multinomial(OBSERVED, P, SIZES, 0.4) == pytest.approx(exact)


def test_closed_forms_are_the_minima():
    observed, biomass, sd = (
        np.array([1.0, 2.5, 0.7]),
        np.array([12.0, 20, 9]),
        np.array([0.1, 0.3, 0.5]),
    )
    q = optimize.minimize_scalar(
        lambda q: lk.lognormal(observed, q * biomass, sd), bounds=(0.01, 1)
    )
    assert lk.closed_form_catchability(observed, biomass, sd) == pytest.approx(q.x, rel=1e-3)
    s = optimize.minimize_scalar(lambda s: lk.normal(observed, s), bounds=(0.01, 5))
    assert lk.closed_form_sd(observed, 0.05) == pytest.approx(s.x, rel=1e-4)
    assert lk.closed_form_sd(observed / 1000, 0.05) == 0.05


def test_effective_sample_size_recovers_the_true_one():
    draws = np.random.default_rng(1).multinomial(80, P[0], 4000) / 80
    assert 1 / np.mean(1 / lk.effective_sample_size(draws, P[:1])) == pytest.approx(80, rel=0.05)


def test_priors_have_the_shape_of_their_densities():
    for prior, density in [
        (Prior(mean=0.6, sd=0.1), stats.norm(0.6, 0.1).logpdf),
        (Prior(distribution="beta", mean=0.6, sd=0.2), stats.beta(3, 2).logpdf),
        (
            Prior(distribution="lognormal", mean=0.6, sd=0.3),
            lambda x: stats.norm(np.log(0.6), 0.3).logpdf(np.log(x)),
        ),
    ]:
        assert prior.penalty(0.3) - prior.penalty(0.8) == pytest.approx(density(0.8) - density(0.3))

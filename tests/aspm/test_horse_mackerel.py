"""The real assessments, against a separate implementation and against the papers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishstock
from fishstock.aspm.model import Model
from fishstock.aspm.starts import search
from fishstock.diagnostics.bootstrap import bootstrap, replicates_of

# Data set, variants, objective, then K, spawning biomass and MSY in kt.
CROSS_CHECKS = [
    ("2014", (), -218.899, 833.5, 503.0, 64),
    ("2014", ("model-2",), -219.40, 1164.6, 850.4, 68),
    ("2014", ("model-4",), -219.55, 1092.0, 847.9, 102),
    ("2014", ("test-f",), -409.92, 824.6, 484.3, 63),
    ("2014", ("test-j",), -220.48, 1303.6, 1027.5, 98),
    ("2014", ("test-m",), -228.97, 927.8, 552.8, 71),
    ("2019", (), -276.83, 860.0, 661.9, 63),
    ("2016", ("variant-1",), -232.23, 853.0, None, 64),
    ("2016", ("variant-2",), -228.82, 920.2, None, 68),
]


@pytest.fixture(scope="module")
def problem(base):
    return Model(base.stock, base.settings).problem()


@pytest.mark.parametrize(("year", "variants", "objective", "k", "biomass", "msy"), CROSS_CHECKS)
def test_cross_checks(fitted, year, variants, objective, k, biomass, msy):
    result = fitted(f"horse-mackerel-{year}", *variants)
    assert all(check.status == "pass" for check in result.checks)
    assert result.objective == pytest.approx(objective, abs=0.05)
    assert result.estimates.loc["k", "value"] / 1000 == pytest.approx(k, rel=0.01)
    assert result.estimates.loc["msy", "value"] / 1000 == pytest.approx(msy, abs=0.55)
    if biomass:
        ssb = result.timeseries.loc[2018 if year == "2019" else 2013, "ssb"]
        assert ssb / 1000 == pytest.approx(biomass, rel=0.01)


def test_base_case_components_and_error(base):
    expected = [1.23, -8.75, -11.80, -46.37, -85.48, -54.31, -13.41, 0]
    assert_allclose(list(base.components.values()), expected, atol=0.01)
    assert sum(base.components.values()) == pytest.approx(base.objective, abs=1e-8)
    assert base.estimates.loc["k", "se"] == pytest.approx(114_700, rel=0.03)
    assert base.parameters["estimated"].sum() == 40


def test_base_case_is_near_the_printed_one(base):
    estimates = base.estimates.loc[["k", "ssb_final", "msy"], "value"]
    assert_allclose(estimates, [841_000, 497_000, 64_000], rtol=0.02)


def test_a_binding_limit_is_reported_and_does_not_shrink_the_intervals(fitted):
    result = fitted("horse-mackerel-2014", "model-3")
    check = result.check("harvest_limit")
    assert (check.status, result.converged) == ("warn", True)
    assert "1954" in check.message
    assert (1 - np.exp(-result.fishing_mortality)).max(axis=None) <= 0.95
    assert result.estimates.loc["k", "se"] / result.estimates.loc["k", "value"] > 0.1


def test_residuals_that_sum_to_zero_give_the_printed_precision(base):
    changes = {"recruitment": {"sum_to_zero": True, "bias_correction": False}}
    result = base.refit(settings=base.settings.changed(changes))
    pairs, k = result.tables["stock_recruit"], result.estimates.loc["k"]
    assert np.log(pairs["recruits"] / pairs["expected"]).sum() == pytest.approx(0, abs=1e-9)
    assert k["se"] / k["value"] == pytest.approx(0.08, abs=0.01)


@pytest.mark.parametrize("dataset", ["2014", "2016", "2019"])
def test_every_variant_is_valid_and_changes_something(dataset):
    base = fishstock.load_project(f"horse-mackerel-{dataset}")
    for name in base.variants:
        variant = fishstock.load_project(f"horse-mackerel-{dataset}", name)
        assert variant.validate("aspm") == []
        assert (variant.stock, variant.settings("aspm")) != (base.stock, base.settings("aspm"))


def test_catch_at_length_through_the_key_narrows_the_curves(base):
    """Spreading the catch at age through the key blurs lengths twice, so the curves shrink."""
    with pytest.warns(fishstock.ConvergenceWarning, match="index.cpue.sd fell to the floor"):
        result = base.refit(settings=base.settings.changed({"catch_at_length": "key"}))
    name = "selectivity.midwater.width"
    assert result.parameters.loc[name, "value"] < 0.75 * base.parameters.loc[name, "value"]


@pytest.mark.parametrize("k", [1.2e6, 8.1e5, 3e5])
def test_the_gradient_agrees_with_finite_differences(problem, k):
    """In a healthy stock, at the harvest limit, and in a crashed stock."""
    rng = np.random.default_rng(1)
    x = problem.start({"k": k})
    x[1:] += rng.normal(0, 0.05, len(x) - 1)
    value, gradient = problem.value_and_gradient(x)
    assert value == pytest.approx(sum(problem.components(x).values()), rel=1e-10)
    for direction in [np.eye(len(x))[0], *rng.normal(size=(6, len(x)))]:
        above, below = (sum(problem.components(x + h * direction).values()) for h in (1e-7, -1e-7))
        assert gradient @ direction == pytest.approx((above - below) / 2e-7, rel=1e-4)


def test_jittered_starts_reach_the_optimum(base, problem):
    """Each parameter moves by SD 0.3 on its own scale, so half the starts are crashed stocks."""
    rng = np.random.default_rng(2014)
    best = problem.start(base.parameters["value"].to_dict())
    starts = best + rng.normal(0, 0.3, (50, len(best)))
    model = Model(base.stock, base.settings)
    objectives = np.array([search(model, problem, problem.values(x)).objective for x in starts])
    assert np.isfinite(objectives).all()
    assert objectives.min() > base.objective - 1e-6
    assert (objectives < base.objective + 1e-4).sum() >= 48


def test_the_bootstrap_does_not_shrink_the_recruitment_residuals_twice(base):
    """Doing so put the median biomass of 1959 about 40% too high."""
    refits = replicates_of(bootstrap(base, replicates=60)).timeseries["ssb"]
    assert refits[1959].median() == pytest.approx(base.timeseries.loc[1959, "ssb"], rel=0.2)

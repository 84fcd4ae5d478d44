"""Jitter, profiles and the self-test, each on a fit that must pass and one that must fail."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import _faults
from fishstock import Index, InputError, aspm
from fishstock.aspm.refitting import refitter
from fishstock.diagnostics.diagnosis import Settings, runs_test
from fishstock.diagnostics.diagnosis.profile_walk import CUT, _Walker
from fishstock.diagnostics.diagnosis.profiles import profile
from fishstock.diagnostics.diagnosis.recovery import self_test
from fishstock.diagnostics.diagnosis.starts import jitter
from fishstock.diagnostics.sampling import draw, fitted_sources
from tests.helpers import SMALL_SETTINGS, YEARS, noisy, small_stock, small_truth, surveyed_stock


def status(found):
    (verdict,) = found.verdicts
    return verdict.status


@pytest.fixture(scope="module")
def small():
    return aspm.fit(surveyed_stock(), SMALL_SETTINGS)


@pytest.fixture(scope="module")
def sizeless():
    """Constant recruitment, seen by a relative index, says nothing about the size of a stock."""
    index = Index(values=noisy(pd.Series(1.0, YEARS)), measures="recruitment")
    settings = SMALL_SETTINGS.changed({"recruitment": {"steepness": 1}})
    return aspm.fit(small_stock(indices={"young": index}), settings)


def test_jitter_passes_a_true_optimum_and_repeats_with_its_seed(small):
    found = jitter(small, Settings(jitters=5))
    assert status(found) == "pass"
    assert found.statistics["same"] == 5
    assert found.tables["runs"].equals(jitter(small, Settings(jitters=5)).tables["runs"])
    other = jitter(small, Settings(jitters=5, seed=2))
    assert not found.tables["runs"].equals(other.tables["runs"])


def test_jitter_fails_a_local_optimum_and_gives_a_better_start():
    """Two absolute indices that disagree, each with its own SD, give one minimum apiece."""
    ssb = small_truth().timeseries["ssb"]
    values = {"right": noisy(ssb, 0.1), "wrong": noisy(ssb + 4000, 0.3, seed=2)}
    indices = {name: Index(values=v, measures="spawning_biomass") for name, v in values.items()}
    stock = small_stock(indices=indices)
    settings = SMALL_SETTINGS.changed({"indices": {name: {"catchability": 1} for name in values}})
    local = aspm.fit(stock, settings, start={"k": 6000})
    assert local.converged
    found = jitter(local, Settings(jitter_sd=1))
    assert status(found) == "fail"
    assert not found.converged
    start = found.tables["parameters"].set_index("name")["best"].to_dict()
    refit = aspm.fit(stock, settings, start=start)
    assert refit.objective == pytest.approx(found.statistics["best_objective"])
    assert refit.estimates["value"]["k"] == pytest.approx(2000, rel=0.05)


def test_jitter_and_profile_fail_a_stock_of_any_size(sizeless):
    assert jitter(sizeless, Settings(jitters=5)).statistics["ridge"] > 0
    assert status(jitter(sizeless, Settings(jitters=5))) == "fail"
    found = profile(sizeless)
    assert status(found) == "fail"
    assert np.isnan(found.statistics["intervals"]["k"]["upper"])
    assert "No upper limit" in found.verdicts[0].meaning
    assert status(self_test(sizeless)) == "skipped"


def test_the_ends_of_a_profile_interval_are_where_separate_fits_put_them(simulated):
    fit = simulated("production")
    found = profile(fit)
    assert status(found) == "pass"
    ends = found.statistics["intervals"]["k"]
    for end in ("lower", "upper"):
        held = fit.refit(settings=fit.settings.changed({"k": ends[end]}))
        assert held.objective - fit.objective == pytest.approx(CUT, abs=0.005)
    points = found.tables["points"]
    np.testing.assert_allclose(points[list(fit.components)].sum(axis=1), points["total"], atol=1e-7)


def test_a_profile_names_the_data_that_conflict(simulated):
    found = profile(simulated("production", "creeping_catchability"))
    assert status(found) == "warn"
    assert "index." in found.verdicts[0].meaning


def test_a_fixed_parameter_can_be_profiled(simulated):
    fit = simulated("production")
    r = fit.estimates["value"]["r"]
    wrong = fit.refit(settings=fit.settings.changed({"r": 2 * r}))
    only_r = Settings(profiles=("r",))
    found = profile(wrong, only_r)
    assert status(found) == "warn"
    assert found.converged == wrong.converged
    for end, value in profile(fit, only_r).statistics["intervals"]["r"].items():
        if end in ("best", "lower", "upper"):
            assert found.statistics["intervals"]["r"][end] == pytest.approx(value, rel=1e-3)
    with pytest.raises(InputError, match="did you mean 'shape'"):
        profile(fit, Settings(profiles=("shap",)))


def test_a_parameter_fixed_at_the_end_of_its_scale_can_be_profiled(small):
    fit = small.refit(settings=SMALL_SETTINGS.changed({"recruitment": {"steepness": 1}}))
    found = profile(fit, Settings(profiles=("steepness",)))
    ends = found.statistics["intervals"]["steepness"]
    assert ends["lower"] < 0.75
    assert ends["best"] < 0.99
    with pytest.raises(InputError, match="integrated out"):
        profile(fit, Settings(profiles=("sigma_r",)))


def test_reweighted_ages_keep_their_weights(simulated):
    fit = _faults.fit("mlvpa", simulated("mlvpa").stock, reweight="francis", sample_size=50)
    assert status(jitter(fit, Settings(jitters=2))) == "pass"


def test_a_fit_that_its_model_does_not_reproduce_is_not_searched(small):
    found = jitter(replace(small, objective=small.objective - 1))
    assert status(found) == "skipped"
    assert "fit it again" in found.verdicts[0].finding


def test_the_self_test_passes_a_sound_fit_and_fails_one_that_a_prior_pulls():
    stock, settings = surveyed_stock(sd=0.25), Settings(simulations=30)
    found = self_test(aspm.fit(stock, SMALL_SETTINGS), settings)
    assert status(found) == "pass"
    prior = {"k": {"prior": {"distribution": "lognormal", "mean": 6000, "sd": 0.2}}}
    found = self_test(aspm.fit(stock, SMALL_SETTINGS.changed(prior)), settings)
    assert status(found) == "fail"
    assert found.statistics["median_error"]["ssb"] > 0.2


def test_the_self_test_does_not_shrink_fitted_recruitments_twice():
    """A late boom leaves residuals above zero. Penalised about zero, refits would raise K."""
    boom = pd.Series(np.where(np.array(YEARS) > 2013, 2.0, 1.0), YEARS)
    young = noisy(boom * small_truth().timeseries["recruits"].loc[:2019], 0.2, seed=2)
    indices = {
        **surveyed_stock(sd=0.3).indices,
        "young": Index(values=young, measures="recruitment"),
    }
    changes = {
        "recruitment": {"sigma_r": 0.2, "residual_years": [2012, 2019]},
        "indices": {"survey": {"sd": 0.3}, "young": {"sd": 0.2}},
    }
    fit = aspm.fit(small_stock(indices=indices), SMALL_SETTINGS.changed(changes))
    found = self_test(fit, Settings(simulations=30))
    assert abs(found.statistics["median_error"]["recruits"]) < 0.05
    refit, sources, rng = refitter(fit), fitted_sources(fit), np.random.default_rng(0)
    about_zero = [refit(draw(sources, rng, "parametric")).series["recruits"][19] for _ in range(20)]
    assert np.median(about_zero) < 0.9 * fit.timeseries["recruits"][2019]


def test_a_fit_with_sigma_r_estimated_is_searched_and_simulated():
    swings = pd.Series(1.0, YEARS)
    swings.loc[2016:] = [1.6, 0.6, 1.4, 0.7]
    young = noisy(swings * small_truth().timeseries["recruits"].loc[:2019], seed=2)
    indices = {**surveyed_stock().indices, "young": Index(values=young, measures="recruitment")}
    recruitment = {"sigma_r": "estimate", "residual_years": [2016, 2019]}
    settings = SMALL_SETTINGS.changed({"recruitment": recruitment})
    fit = aspm.fit(small_stock(indices=indices), settings)
    assert jitter(fit, Settings(jitters=2)).statistics["same"] == 2
    assert abs(self_test(fit, Settings(simulations=10)).statistics["median_error"]["ssb"]) < 0.1


def test_failed_searches_are_not_taken_for_a_flat_profile(small, monkeypatch):
    def fail(walker, at, neighbour):
        walker.failed.append(at)

    monkeypatch.setattr(_Walker, "visit", fail)
    found = profile(small, Settings(profiles=("k", "steepness")))
    assert [verdict.status for verdict in found.verdicts] == ["fail", "warn"]
    assert all("searches failed" in verdict.meaning for verdict in found.verdicts)


def test_a_fit_with_a_posterior_is_judged_at_its_mode_and_says_so(small):
    sampled = replace(small, tables={**small.tables, "posterior_run": pd.DataFrame()})
    assert "not its posterior" in runs_test(sampled).notes[0]
    assert runs_test(small).notes == ()

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import AgeIndex, Fleet, InputError, aspm
from fishstock.diagnostics.bootstrap import bootstrap, replicates_of
from fishstock.diagnostics.bootstrap.running import Resampler
from fishstock.diagnostics.bootstrap.statistics import statistics
from fishstock.diagnostics.rewriting import resampled
from fishstock.diagnostics.sampling import Proportions, draw, fitted_sources
from fishstock.estimation.refitting import RefitError
from fishstock.methods import method
from fishstock.vpa import mlvpa
from tests.helpers import SMALL_SETTINGS, surveyed_stock
from tests.mlvpa.known import YEARS, Known

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def anchovy(fitted):
    return fitted("anchovy", method="mlvpa")


@pytest.fixture(scope="module")
def tuned():
    """Catch numbers and a survey with an error of 0.2, which every method can fit."""
    known = Known()
    noise = np.exp(np.random.default_rng(0).normal(0, 0.2, known.numbers.shape))
    values = pd.DataFrame(3 * known.numbers * noise, YEARS, known.ages)
    survey = AgeIndex(values=values, effort=pd.Series(3.0, YEARS), timing=(0, 0))
    return known.changed(
        compositions={}, fleets={}, catch_numbers=known.catch, age_indices={"net": survey}
    )


def cv(result):
    return result.timeseries["ssb_se"] / result.timeseries["ssb"]


def test_the_parametric_scheme_agrees_with_the_delta_method(anchovy):
    result = bootstrap(anchovy, replicates=400, scheme="parametric")
    np.testing.assert_allclose(result.timeseries["ssb_bootstrap_cv"], cv(anchovy), rtol=0.2)
    assert result.timeseries["ssb_bootstrap_bias"].abs().max() < 0.03
    assert result.estimates["value"].equals(anchovy.estimates["value"])
    refits = replicates_of(result).timeseries["ssb"][1983]
    assert (refits > result.estimates["bootstrap_upper"]["ssb_final"]).sum() == 10


def test_percentiles_of_few_refits_hold_what_they_claim():
    draws = np.random.default_rng(0).normal(size=(40, 20_000))
    found = statistics(np.ones(20_000), draws[1:], 0.9)
    held = (found["lower"] < draws[0]) & (draws[0] < found["upper"])
    assert held.mean() == pytest.approx(0.9, abs=0.01)


def test_an_estimate_of_zero_has_an_interval_but_no_cv():
    found = statistics(np.zeros(1), np.array([[0.0], [0.1], [0.2]]))
    assert np.isnan([found["cv"], found["bias"]]).all()
    assert found["upper"] == 0.2


def test_what_nothing_measures_is_as_vague_as_the_delta_method_says():
    known = Known()
    gap = known.fleet.catch.index == 2006
    fleet = Fleet(catch=known.fleet.catch.mask(gap), effort=known.fleet.effort.mask(gap))
    ages = known.composition(known.catch.drop([2006, 2013]))
    fit = mlvpa.fit(known.changed(fleets={"trawl": fleet}, compositions={"ages": ages}))
    refits = replicates_of(bootstrap(fit, replicates=120, scheme="parametric")).timeseries
    for name, year in (("recruits", 2013), ("f", 2006)):
        claimed = fit.timeseries[f"{name}_se"][year] / fit.timeseries[name][year]
        assert np.log(refits[name][year]).std() == pytest.approx(claimed, 0.2)


def test_resampling_age_residuals_shows_the_misfit(anchovy):
    mixed, residual = (bootstrap(anchovy, replicates=100, scheme=s) for s in ("mixed", "residual"))
    ratio = residual.timeseries["ssb_bootstrap_cv"] / mixed.timeseries["ssb_bootstrap_cv"]
    assert ratio.min() > 2


def test_resampled_residuals_do_not_inflate_rare_ages(anchovy):
    ages = next(source for source in fitted_sources(anchovy) if source.kind == "composition")
    rng = np.random.default_rng(0)
    drawn = np.mean([ages.draw(rng, "residual") for _ in range(2000)], axis=(0, 1))
    assert drawn == pytest.approx(ages.fitted.mean(axis=0), rel=0.05)


def test_the_mixed_scheme_draws_only_the_fits_own_residuals(anchovy):
    effort = next(source for source in fitted_sources(anchovy) if source.label == "effort")
    drawn = np.log(effort.draw(np.random.default_rng(0), "mixed") / effort.fitted)
    own = anchovy.tables["effort_fits"]["residual"].to_numpy()
    assert np.abs(drawn[:, None] - own).min(axis=1).max() < 1e-6


@pytest.mark.parametrize(("theta", "size"), [(None, 200), (0.1, 21 / 1.1)])
def test_drawn_proportions_have_the_right_variance(theta, size):
    fitted = np.tile([0.6, 0.4, 0.0], (4000, 1))
    source = Proportions(
        name="a",
        years=np.arange(4000),
        fitted=fitted,
        sample_size=np.full(4000, 200.0),
        theta=theta,
    )
    drawn = source.draw(np.random.default_rng(0), "parametric")
    np.testing.assert_allclose(drawn.var(axis=0), [0.24 / size, 0.24 / size, 0], rtol=0.08)


@pytest.mark.parametrize("case", ["anchovy", "numbers", "aspm"])
def test_a_quick_refit_is_the_fit_of_the_rewritten_stock(case, anchovy, tuned):
    result = {
        "anchovy": lambda: anchovy,
        "numbers": lambda: mlvpa.fit(tuned),
        "aspm": lambda: aspm.fit(surveyed_stock(sd=0.25), SMALL_SETTINGS),
    }[case]()
    sources = fitted_sources(result)
    draws = draw(sources, np.random.default_rng(1), "parametric")
    quick = method(result.method).refitter(result)(draws)
    full = result.refit(resampled(result, sources, draws))
    np.testing.assert_allclose(quick.series["ssb"], full.timeseries["ssb"], rtol=1e-3)
    assert not np.allclose(quick.series["ssb"], result.timeseries["ssb"], rtol=1e-2)


@pytest.mark.parametrize("name", ["xsa", "adapt"])
def test_tuned_vpas_are_least_sure_of_the_last_year(name, tuned):
    result = bootstrap(method(name).fit(tuned), replicates=15)
    spread = result.timeseries["ssb_bootstrap_cv"]
    assert len(replicates_of(result)) == 15
    assert 0.3 > spread[2013] > max(0.02, 2 * spread[2002])


@pytest.mark.parametrize("name", ["xsa", "production"])
def test_an_index_derived_from_effort_is_resampled(name, fitted):
    result = bootstrap(fitted("hake", method=name), replicates=4)
    assert result.estimates["bootstrap_cv"]["ssb_final"] > 0.005


def test_pilchard_refits_show_that_the_last_year_is_unknown(fitted):
    result = bootstrap(fitted("pilchard", method="mlvpa"), replicates=30)
    ratio = result.timeseries["ssb_bootstrap_upper"] / result.timeseries["ssb"]
    assert len(replicates_of(result)) == 30
    assert ratio[1983] > 50
    assert ratio[1955] < 1.3


def test_the_seed_decides_and_the_jobs_do_not(anchovy):
    def run(**options):
        return bootstrap(anchovy, replicates=40, **options).tables["bootstrap_timeseries"]

    assert run(seed=4).equals(run(seed=4, jobs=2))
    assert not run(seed=4).equals(run(seed=5))


def test_a_checkpoint_is_resumed(anchovy, tmp_path, monkeypatch):
    first = bootstrap(anchovy, replicates=10, checkpoint=tmp_path)
    monkeypatch.setattr(Resampler, "refit", None)
    assert bootstrap(anchovy, replicates=10, checkpoint=tmp_path).estimates.equals(first.estimates)


@pytest.mark.parametrize(("failing", "status"), [(3, "warn"), (12, "fail"), (20, "fail")])
def test_failures_are_counted_and_the_rest_kept(anchovy, monkeypatch, failing, status):
    whole, refit = bootstrap(anchovy, replicates=20), Resampler.refit

    def unreliable(self, key):
        if key[1] < failing:
            raise RefitError("no luck")
        return refit(self, key)

    monkeypatch.setattr(Resampler, "refit", unreliable)
    result = bootstrap(whole, replicates=20)
    assert result.check("bootstrap").status == status
    assert f"no luck ({failing})" in result.check("bootstrap").message
    assert list(result.tables["bootstrap_failures"]["replicate"]) == list(range(failing))
    if failing < 20:
        assert replicates_of(result).estimates.equals(replicates_of(whole).estimates[failing:])
    else:
        assert "bootstrap_cv" not in result.estimates


def test_the_refits_are_never_held_twice(anchovy, monkeypatch):
    packed = Resampler(anchovy, "mixed").refit((0, 0))
    monkeypatch.setattr(Resampler, "refit", lambda self, key: packed * (1 + key[1]))
    tracemalloc.start()
    result = bootstrap(anchovy, replicates=2500)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * sum(table.memory_usage().sum() for table in result.tables.values())


def test_replicates_survive_saving(anchovy, tmp_path):
    result = bootstrap(anchovy, replicates=6)
    loaded = fishstock.load_result(fishstock.save_result(result, tmp_path / "a", report=False))
    before, after = replicates_of(result), replicates_of(loaded)
    assert after.years == range(1979, 1984)
    assert np.array_equal(before.fishing_mortality, after.fishing_mortality)
    weight = [0, 8.5, 13, 18.1, 20.5]
    np.testing.assert_allclose(after.numbers[:, -1] @ weight, after.timeseries["ssb"][1983])
    assert bootstrap(loaded, replicates=6).estimates.equals(result.estimates)


def test_what_cannot_be_bootstrapped_is_refused(anchovy, fitted):
    for result, options, message in (
        (fitted("hake", "no-effort", method="mlvpa"), {}, "failed its checks"),
        (replace(anchovy, tables={}), {}, "nothing to resample"),
        (anchovy, {"scheme": "residuals"}, "did you mean 'residual'"),
        (anchovy, {"replicates": 1}, "at least 2"),
    ):
        with pytest.raises(InputError, match=message):
            bootstrap(result, **options)
    with pytest.raises(InputError, match="no bootstrap replicates"):
        replicates_of(anchovy)

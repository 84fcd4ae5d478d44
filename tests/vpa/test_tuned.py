"""XSA, ADAPT and the separable VPA on simulated stocks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from benchmarks._cohorts import simulate
from fishstock import AgeIndex, Index, InputError
from fishstock.dynamics import mean_survival
from fishstock.vpa import adapt, separable, xsa
from fishstock.vpa.adapt.model import Model
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches
from fishstock.vpa.results import scale_check
from fishstock.vpa.tuning import with_observed
from fishstock.vpa.xsa.series import time_weights

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TRUTH, NOISY = simulate(16), simulate(16, sd=0.2)
EXACT = {"catch_equation": "baranov"}
POPE = {"catch_equation": "pope"}
UNSHRUNK = xsa.Settings(**EXACT, shrink_f=False, q_plateau=4, taper_years=0)


def with_survey(stock, values, **options):
    return replace(stock, age_indices={"survey": AgeIndex(values=values, timing=(0, 0), **options)})


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize(
    ("method", "settings"), [(xsa, UNSHRUNK), (adapt, adapt.Settings(**EXACT))]
)
def test_exact_indices_give_back_the_stock(method, settings, plus_group):
    truth = simulate(14, 7 + plus_group, plus_group=plus_group)
    result = method.fit(truth.stock, settings)
    assert result.converged
    np.testing.assert_allclose(result.numbers, truth.numbers, rtol=1e-3 if method is xsa else 1e-6)
    np.testing.assert_allclose(result.numbers.iloc[:, :-1], truth.numbers.iloc[:, :-1], rtol=1e-6)
    q = result.tables["catchability"].query("index == 'spring'")["log_q"]
    np.testing.assert_allclose(np.exp(q), 1e-3 * np.minimum(np.arange(1, 8) / 3, 1), rtol=1e-6)


@pytest.mark.parametrize("method", [xsa, adapt])
def test_noisy_indices_give_a_stock_near_the_truth_and_a_refittable_table(method):
    result = method.fit(NOISY.stock)
    np.testing.assert_allclose(result.timeseries["ssb"], NOISY.ssb, rtol=0.2)
    fits = result.tables["age_index_fits"]
    assert fits["sd"].mean() == pytest.approx(0.2, rel=0.2)
    np.testing.assert_allclose(fits["residual"], np.log(fits["observed"] / fits["fitted"]))
    again = result.refit(with_observed(result, at_age=fits["observed"].to_numpy()))
    np.testing.assert_allclose(again.numbers, result.numbers, rtol=1e-9)


@pytest.mark.parametrize("method", [xsa, adapt])
def test_effort_tunes_a_stock_without_surveys(method):
    stock = replace(TRUTH.stock, age_indices={})
    result = method.fit(stock, UNSHRUNK if method is xsa else adapt.Settings(**EXACT))
    np.testing.assert_allclose(result.timeseries["ssb"], TRUTH.ssb, rtol=1e-3)
    assert any("not independent of the catches" in note for note in result.notes)
    with pytest.raises(InputError, match="needs an index"):
        method.fit(replace(stock, fleets={}))


@pytest.mark.parametrize("method", [xsa, adapt])
def test_index_values_that_cannot_be_used_are_named(method):
    values = NOISY.stock.age_indices["spring"].values
    clean = values.copy()
    values.loc[1970, 2], clean.loc[1970, 2] = 0, np.nan
    values.loc[1959] = values.loc[1976] = values[0] = 5.0
    stock = with_survey(NOISY.stock, values)
    result = method.fit(stock)
    assert result.numbers.equals(method.fit(with_survey(stock, clean)).numbers)
    notes = " ".join(result.notes)
    for words in ("1 zero(s) (age 2 in 1970)", "of 1959, 1976, outside", "of age 0, outside"):
        assert words in notes
    with pytest.raises(InputError, match="age 2 in 1970"):
        method.fit(stock, method.Settings(zeros="refuse"))
    halved = method.fit(stock, method.Settings(zeros="half-minimum")).tables["age_index_fits"]
    assert halved.query("year == 1970 and age == 2")["observed"].item() == clean[2].min() / 2


def test_a_surveys_own_plus_group():
    values = TRUTH.numbers.loc[:, :5].copy()
    values[5] = TRUTH.numbers.loc[:, 5:].sum(axis=1)
    stock = with_survey(TRUTH.stock, values, plus_group=True)
    result = adapt.fit(
        stock, adapt.Settings(**EXACT, partial_recruitment=list(TRUTH.selection[:-1]))
    )
    np.testing.assert_allclose(result.numbers, TRUTH.numbers, rtol=1e-6)
    assert result.tables["age_index_fits"]["residual"].abs().max() < 1e-6
    assert 5 in set(result.tables["age_index_fits"]["age"])
    assert any("of age 5, a plus group" in note for note in xsa.fit(stock).notes)


@pytest.mark.parametrize(
    "changes",
    [{}, {"shrink_se": 3.0, "q_plateau": 6}, {"power_ages": 2}, {"taper_years": 12}],
)
def test_xsa_reaches_the_solution_of_the_plain_iteration(changes):
    model = xsa.model.Model(NOISY.stock, xsa.Settings(**changes))
    x = model.start
    for iteration in range(400):
        x = model.iterate(x, power=iteration >= 5).log_survivors
    result = xsa.fit(NOISY.stock, model.settings)
    np.testing.assert_allclose(result.tables["survivors"]["survivors"], np.exp(x), rtol=1e-8)
    estimates = result.tables["survivor_estimates"]
    mean = (
        (estimates["share"] * np.log(estimates["survivors"])).groupby(estimates["year_class"]).sum()
    )
    np.testing.assert_allclose(mean, x, atol=1e-8)


def test_xsa_stopped_early_says_how_far_off_it_is():
    early = xsa.fit(NOISY.stock, xsa.Settings(max_iterations=3, shrink_se=2))
    assert not early.converged
    assert "differ from the converged ones" in early.check("convergence").message


def test_strong_shrinkage_gives_the_mean_f():
    result = xsa.fit(
        NOISY.stock, xsa.Settings(**EXACT, shrink_se=1e-4, shrink_years=3, shrink_ages=2)
    )
    f = result.fishing_mortality
    np.testing.assert_allclose(f.iloc[-1, :6], f.iloc[-4:-1, :6].mean(), rtol=1e-4)
    np.testing.assert_allclose(f[7], f[[5, 6]].mean(axis=1), rtol=1e-4)
    assert result.check("index_weight").status == "warn"


def test_the_power_model_and_population_shrinkage():
    values = TRUTH.numbers.loc[:, :7].copy()
    values[1] **= 0.5
    stock = with_survey(TRUTH.stock, values)
    result = xsa.fit(stock, UNSHRUNK.changed({"power_ages": 1, "shrink_population": False}))
    assert result.tables["catchability"]["slope"][0] == pytest.approx(2)
    np.testing.assert_allclose(result.numbers[1], TRUTH.numbers[1], rtol=1e-6)
    shrunk = xsa.fit(stock, UNSHRUNK.changed({"power_ages": 1}))
    prior = shrunk.tables["survivor_estimates"].query("kind == 'population_shrinkage'")
    assert prior["survivors"].item() == pytest.approx(np.exp(np.log(shrunk.numbers[2]).mean()))
    assert set(xsa.fit(stock).tables["catchability"]["slope"]) == {1}
    values[1] = 1 / values[1]
    upside_down = xsa.fit(with_survey(stock, values), xsa.Settings(power_ages=1))
    assert upside_down.check("power_slope").status == "warn"


def test_xsa_without_a_minimum_se_can_collapse_onto_one_series():
    result = xsa.fit(NOISY.stock, xsa.Settings(taper_years=8, min_se=0))
    assert result.check("variance_collapsed").status == "fail"


def test_light_fishing_is_flagged():
    numbers, f = (table.to_numpy()[:, :-1] for table in (TRUTH.numbers, TRUTH.f))
    checks = [scale_check(Catches(TRUTH.stock), Population(numbers, k * f), "") for k in (1, 0.1)]
    assert [check.status for check in checks] == ["pass", "warn"]


def test_the_taper():
    assert list(time_weights(4, 2, 3)) == [0, 0, (1 - 0.5**3) ** 3, 1]
    assert list(time_weights(3, 2, 0)) == [0, 1, 1]


def test_xsa_that_runs_off_to_an_endless_stock_fails():
    flat = pd.DataFrame(1.0, TRUTH.stock.years, range(1, 8)).mul(1.5 ** np.arange(16), axis=0)
    assert not xsa.fit(with_survey(TRUTH.stock, flat), UNSHRUNK.changed(POPE)).converged


def test_adapt_is_least_squares_with_the_usual_standard_errors():
    result, model = adapt.fit(NOISY.stock), Model(NOISY.stock, adapt.Settings())

    def residuals(x):
        state = model(dict(zip(result.parameters.index, np.exp(x), strict=True)), model.data)
        return np.concatenate(
            [np.log(i.values / f.fitted) for i, f in zip(model.indices, state.fits, strict=True)]
        )

    best = least_squares(
        residuals, np.log(result.parameters["value"]) + 0.3, xtol=1e-12, ftol=1e-12
    )
    np.testing.assert_allclose(result.parameters["value"], np.exp(best.x), rtol=1e-5)
    variance = 2 * best.cost / (len(best.fun) - len(best.x) - 14)
    se = np.sqrt(variance * np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    np.testing.assert_allclose(result.parameters["se"] / result.parameters["value"], se, rtol=0.05)
    assert result.estimates["se"]["ssb_final"] > 0


@pytest.mark.parametrize("measures", ["spawning_biomass", "total_biomass", "exploitable_biomass"])
def test_adapt_on_a_biomass_index_alone(measures):
    stock = TRUTH.stock
    mean = TRUTH.numbers * mean_survival(TRUTH.f + stock.natural_mortality)
    values = {
        "spawning_biomass": TRUTH.ssb,
        "total_biomass": mean @ np.array(stock.stock_weight),
        "exploitable_biomass": mean @ (TRUTH.selection * stock.catch_weight),
    }[measures]
    stock = replace(stock, age_indices={}, indices={"one": Index(values=values, measures=measures)})
    settings = {
        "partial_recruitment": list(TRUTH.selection[:-1]),
        "indices": {"trawl": {"use": False}},
    }
    result = adapt.fit(stock, adapt.Settings.parse(EXACT | settings))
    np.testing.assert_allclose(result.numbers, TRUTH.numbers, rtol=1e-4)
    assert any("not estimated but tied" in note for note in result.notes)
    assert len(result.tables["index_fits"]) == 16


def test_adapt_can_weight_each_index_by_its_own_variance():
    indices = {
        "spring": simulate(16, sd=0.1).stock.age_indices["spring"],
        "autumn": simulate(16, sd=0.6).stock.age_indices["autumn"],
    }
    result = adapt.fit(replace(TRUTH.stock, age_indices=indices), adapt.Settings(weighting="index"))
    sd = result.tables["age_index_fits"].groupby("index")["sd"].first()
    assert list(sd[["spring", "autumn"]]) == pytest.approx([0.1, 0.6], rel=0.2)


def test_separable_recovers_a_separable_stock_from_its_true_terminal_values():
    result = separable.fit(
        TRUTH.stock, separable.Settings(terminal_f=TRUTH.f.iloc[-1, -1], reference_age=4)
    )
    np.testing.assert_allclose(result.numbers, TRUTH.numbers, rtol=1e-7)
    surface = result.tables["surface"]
    assert surface["sum_of_squares"].idxmin() == len(surface) // 2


def test_separable_on_noisy_catches_has_zero_sums_and_a_flat_surface():
    noise = np.exp(np.random.default_rng(2).normal(0, 0.2, TRUTH.numbers.shape))
    stock = replace(TRUTH.stock, catch_numbers=TRUTH.stock.catch_numbers * noise)
    result = separable.fit(stock, separable.Settings(years=10, terminal_f=0.4))
    for margin in ("year", "age"):
        assert result.tables["catch_ratios"].groupby(margin)["residual"].sum().abs().max() < 1e-9
    squares = result.tables["surface"]["sum_of_squares"]
    assert squares.median() < 1.1 * squares.min()
    assert "are assumed" in result.check("terminal_f").message
    exact = result.refit(settings=result.settings.changed({"population": "vpa"}))
    f = exact.fishing_mortality
    np.testing.assert_allclose(
        exact.numbers * f * mean_survival(f + stock.natural_mortality), stock.catch_numbers
    )


def test_xsa_survivors_that_run_to_zero_are_shrunk_or_else_fail():
    catch, values = NOISY.stock.catch_numbers, NOISY.stock.age_indices["spring"].values
    catch.loc[1970, 7] = 0
    for age in range(1, 5):
        values.loc[1963 + age, age] *= 0.3
    stock = with_survey(replace(NOISY.stock, catch_numbers=catch), values.loc[:, :4])
    result = xsa.fit(stock)
    assert result.converged
    assert result.fishing_mortality.max().max() < 1
    assert "last catch (age 6 in 1969)" in result.notes[-1]
    unshrunk = xsa.fit(stock, xsa.Settings(shrink_f=False))
    assert not unshrunk.converged
    assert "age 6 in 1969" in unshrunk.check("survivors").message


def test_a_spare_index_is_used_only_when_asked_for():
    spring, autumn = NOISY.stock.age_indices.values()
    stock = replace(NOISY.stock, age_indices={"a": replace(autumn, spare=True), "s": spring})
    result = xsa.fit(stock)
    assert result.numbers.equals(xsa.fit(replace(stock, age_indices={"s": spring})).numbers)
    assert "'a' is spare" in result.notes[0]
    both = xsa.fit(stock, xsa.Settings(indices={"a": {"use": True}}))
    np.testing.assert_allclose(both.numbers, xsa.fit(NOISY.stock).numbers)


def test_adapt_warns_that_year_effects_spoil_its_standard_errors():
    assert adapt.fit(NOISY.stock).check("year_effects").status == "pass"
    effects = np.exp(np.random.default_rng(1).normal(0, 0.4, (16, 1)))
    values = NOISY.stock.age_indices["spring"].values * effects
    assert adapt.fit(with_survey(NOISY.stock, values)).check("year_effects").status == "warn"


def test_adapt_takes_a_start(fitted):
    fit = fitted("hake", method="adapt")
    again = adapt.fit(fit.stock, fit.settings, start=dict(2 * fit.parameters["value"]))
    assert again.objective == pytest.approx(fit.objective)
    with pytest.raises(InputError, match="unknown parameter"):
        adapt.fit(fit.stock, fit.settings, start={"k": 1.0})

from dataclasses import replace

import numpy as np
import pytest

import fishstock
from fishstock import InputError
from fishstock.advice import projection, refpoints
from fishstock.advice.conditions import conditions
from fishstock.advice.simulation.loop import Case, simulate
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.operating import operating_model
from fishstock.diagnostics.bootstrap import bootstrap, replicates_of
from fishstock.diagnostics.compare.measures import measure
from fishstock.dynamics import BevertonHolt, equilibrium
from tests.helpers import small_stock, small_truth

CALM = {"runs": 1, "recruitment": {"sigma_r": 0}}


def paths(fit, runs=1, **settings):
    model = operating_model("m", fit, projection.Settings.parse(settings))
    return simulate(Case(model, model.plans), Noise(1, 0, runs))


def series(result, name, column="median", **case):
    rows = result.quantiles[result.quantiles["series"] == name]
    for key, value in case.items():
        rows = rows[rows[key] == value]
    return rows.set_index("year")[column]


def test_without_noise_no_catch_returns_to_k_and_f_msy_ends_at_msy(base):
    value, idle = base.estimates["value"], {"pelagic": {"catch": 0}, "demersal": {"catch": 0}}
    fleets = {**idle, "midwater": {"f": [0, value["f_msy"]]}}
    settings = projection.Settings.parse({**CALM, "years": 300, "fleets": fleets})
    result = projection.project(base, settings)
    unfished, fished = result.statistics.index.get_level_values("scenario")
    assert series(result, "ssb", scenario=unfished).iloc[-1] == pytest.approx(value["k"], rel=1e-9)
    assert series(result, "catch", scenario=fished).iloc[-1] == pytest.approx(
        value["msy"], rel=1e-7
    )
    assert series(result, "ssb", scenario=fished).iloc[-1] == pytest.approx(value["ssb_msy"], 1e-6)


@pytest.mark.parametrize(("equation", "first_age"), [("pope", 0), ("pope", 3), ("baranov", 1)])
def test_a_projection_retraces_the_fit_that_had_those_catches(equation, first_age):
    stock = small_stock(first_age)
    whole = small_truth(stock, catch_equation=equation)
    early = small_truth(replace(stock, years=stock.years[:8]), catch_equation=equation)
    taken = dict(stock.catches()["trawl"].loc[2008:])
    found = paths(early, **{**CALM, "years": 12, "fleets": {"trawl": {"taken": taken}}})
    assert found["ssb"][:, 0] == pytest.approx(whole.timeseries["ssb"].loc[2008:].to_numpy())
    assert found["f"][:, 0] == pytest.approx(whole.timeseries["f"].loc[2008:2019].to_numpy())


@pytest.mark.parametrize("first_age", [0, 2])
def test_a_vpa_with_spawning_times_settles_at_its_equilibrium(first_age):

    truth = small_truth(small_stock(first_age))
    stock = replace(truth.stock, f_before_spawning=0.4, m_before_spawning=0.3)
    vpa = replace(truth, method="vpa", stock=stock)
    recruitment = {"sigma_r": 0, "geometric_mean": [2010, 2019]}
    found = paths(vpa, years=80, recruitment=recruitment, fleets={"trawl": {"f": 0.3}})
    mean = np.exp(np.log(truth.timeseries["recruits"].loc[2010:2019]).mean())
    ahead = conditions(vpa, stock_recruit=BevertonHolt(mean, 0.0))
    settled = equilibrium(ahead.dynamics, ahead.schedule, np.array([0.3]))
    assert found["ssb"][-1, 0] == pytest.approx(settled.spawning_biomass)
    assert found["catch"][-1, 0] == pytest.approx(settled.catch)


def test_a_doubted_year_class_of_a_vpa_is_replaced_and_said_to_be(fitted):
    fit = fitted("hake", method="cohort")
    with pytest.warns(fishstock.DataWarning):
        result = projection.project(fit, projection.Settings(runs=50))
    assert any("recruits of 1984 are replaced" in note for note in result.notes)
    kept = paths(fit, recruitment={"sigma_r": 0, "first_year": 1985})["ssb"][3, 0]
    assert abs(np.log(kept / paths(fit, recruitment={"sigma_r": 0})["ssb"][3, 0])) > 0.2


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_fleets_at_a_catch_and_at_a_rate_fish_together(equation):
    stock = small_stock()
    half = fishstock.Fleet(catch=stock.catches()["trawl"] / 2)
    line = {"curve": "fixed", "values": [0, 0, 0.5, 1, 1, 1]}
    fit = small_truth(
        replace(stock, fleets={"trawl": half, "line": half}),
        selectivity={"line": line},
    )
    fit = replace(fit, settings=fit.settings.changed({"catch_equation": equation}))
    both = paths(fit, **CALM, fleets={"trawl": {"catch": 150}, "line": {"rate": 0.2}})
    assert both["catch.trawl"] == pytest.approx(150)
    taken = dict(zip(range(2020, 2030), both["catch.line"][:, 0], strict=True))
    again = paths(fit, **CALM, fleets={"trawl": {"catch": 150}, "line": {"taken": taken}})
    assert again["ssb"] == pytest.approx(both["ssb"])


def test_a_catch_larger_than_the_stock_is_capped_and_reported(small):
    settings = projection.Settings.parse({"runs": 20, "fleets": {"trawl": {"catch": [10, 1e5]}}})
    result = projection.project(small, settings)
    assert list(result.statistics["shortfall_chance"]) == [0, 1]
    assert result.check("shortfall").status == "warn"
    taken, short = (
        series(result, n, "mean", scenario="trawl 100,000") for n in ("catch", "shortfall")
    )
    assert (taken + short).to_numpy() == pytest.approx(1e5)
    assert (series(result, "ssb", "p05") > 0).all()


def test_recruitment_has_the_stated_mean_spread_and_autocorrelation(small):
    def residuals(corrected):
        flat = {"geometric_mean": [2010, 2019], "from_last_residual": False}
        noise = {"sigma_r": 0.5, "autocorrelation": 0.47, "bias_correction": corrected}
        recruits = paths(small, 1000, years=40, recruitment={**flat, **noise})["recruits"]
        return np.log(recruits) - np.log(small.timeseries["recruits"].loc[2010:2019]).mean()

    plain = residuals(False)
    assert plain.mean() == pytest.approx(0, abs=0.015)
    assert plain[0].std() == pytest.approx(0.5, abs=0.03)
    assert plain.std() == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(plain[1:].ravel(), plain[:-1].ravel())[0, 1] == pytest.approx(0.47, abs=0.02)
    assert np.exp(residuals(True)).mean() == pytest.approx(1, abs=0.015)


def test_more_runs_or_years_only_add_to_the_earlier_ones(small):
    few, many = paths(small, 10, years=5), paths(small, 500, years=9)
    for name in ("ssb", "index.survey"):
        assert few[name] == pytest.approx(many[name][: len(few[name]), :10], rel=1e-12)


def test_parameter_draws_have_the_fits_standard_error(small, fitted):
    drawn = paths(small, 100, years=1, parameter_draws=100)["ssb"][0]
    assert drawn.std() == pytest.approx(small.estimates["se"]["ssb_final"], rel=0.2)
    vpa = fitted("hake", method="mlvpa")
    settings = {"parameter_draws": 200, "recruitment": {"curve": {"candidates": ["ricker"]}}}
    model = operating_model("m", vpa, projection.Settings.parse(settings))
    assert model.draws.earlier_ssb.std() == pytest.approx(vpa.timeseries["ssb_se"][1984], rel=0.25)


def test_catch_options_meet_their_bases(small):
    options = {"f": [0.2], "catch": [100, 1e6], "ssb": [1100]}
    plan = {"trawl": {"decided": {2020: 80}}}
    settings = projection.Settings.parse({**CALM, "options": options, "fleets": plan})
    table = projection.project(small, settings).options.set_index("basis")
    assert table["catch"]["Interim year"] == pytest.approx(80)
    assert table["ssb"]["No fishing"] == table["next_ssb"]["Interim year"]
    assert table["catch"]["Catch +15%"] == pytest.approx(92)
    assert table["f"]["F at MSY"] == pytest.approx(small.estimates["value"]["f_msy"], rel=1e-5)
    assert table["f"]["F = 0.2"] == pytest.approx(0.2)
    assert table["next_ssb"]["Next SSB = 1,100"] == pytest.approx(1100)
    assert np.isnan(table["catch"]["Catch = 1,000,000"])
    run = paths(small, **CALM, fleets={"trawl": {"taken": {2020: 80, 2021: 100}}})
    assert table["next_ssb"]["Catch = 100"] == pytest.approx(run["ssb"][2, 0])


def test_the_two_futures_for_catchability_differ_by_the_fitted_drop(fitted):
    fit = fitted("horse-mackerel-2016", "variant-1")
    settings = fishstock.load_project("horse-mackerel-2016").settings("project")
    settings = settings.changed({"runs": 5, "years": 3})
    result = projection.project({"variant-1a": fit, "variant-1b": fit}, settings)
    a, b = (series(result, "index.cpue", model=name) for name in ("variant-1a", "variant-1b"))
    drop = fit.estimates["value"]["index.cpue.catchability_multiplier.2014"]
    assert (b / a).to_numpy() == pytest.approx(drop)


def test_the_2019_bycatches_follow_their_rules(fitted):
    fit = fitted("horse-mackerel-2019")
    table = fishstock.load_project("horse-mackerel-2019").settings("project").to_table()
    table["fleets"]["midwater"]["catch"] = 0
    found, real = (
        paths(fit, 300, **{k: v for k, v in table.items() if k != "runs"}),
        fit.stock.catches(),
    )
    pelagic = np.vstack(
        [np.outer(real["pelagic"].loc[2017:], np.ones(300)), found["catch.pelagic"]]
    )
    assert (pelagic[2:] + pelagic[1:-1] + pelagic[:-2]).max() == pytest.approx(12000)
    free = found["catch.pelagic"][found["closed.pelagic"] == 0]
    assert set(free.round()) <= set(real["pelagic"].loc[2000:2018])
    gear = fit.tables["selectivity_at_age"].query("fleet == 'demersal' and year == 2018")
    exploitable = fit.numbers.loc[2019] @ (gear["selectivity"] * gear["catch_weight"]).to_numpy()
    assert found["catch.demersal"][0] == pytest.approx(0.0347 * exploitable * np.exp(-0.15))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fleets": {"trall": {}}}, "project.fleets.trall: unknown fleet 'trall'; did you mean"),
        ({"fleets": {"trawl": {"catch": 1, "f": 1}}}, "has both catch and f"),
        ({"fleets": {"trawl": {"catch": -1}}}, "greater than or equal to 0"),
        ({"fleets": {"trawl": {"resample": [1990, 2005]}}}, "must be within 2000-2019"),
        ({"fleets": {"trawl": {"taken": {2019: 5}}}}, "has its own catch for 2019"),
        ({"recruitment": {"first_year": 2010}}, "first_year: must be from 2020"),
        ({"observations": {"cpeu": {}}}, "unknown index 'cpeu'"),
        ({"fishing_years": 99}, "project.fishing_years: must be from 1 to 20"),
    ],
)
def test_bad_settings_are_placed(small, settings, message):
    with pytest.raises(InputError, match=message):
        projection.project(small, projection.Settings.parse(settings))


@pytest.mark.parametrize(("f", "status"), [(2.5, "pass"), (8, "warn")])
def test_an_f_beyond_the_harvest_limit_is_a_shortfall(small, f, status):
    settings = projection.Settings.parse({**CALM, "years": 2, "fleets": {"trawl": {"f": f}}})
    result = projection.project(small, settings)
    assert result.check("shortfall").status == status
    assert series(result, "f").iloc[0] == pytest.approx(min(f, -np.log(0.05)), rel=1e-6)


def test_levels_that_barely_differ_stay_separate_scenarios(small):
    fleets = {"trawl": {"f": [0.1234561, 0.1234562]}}
    settings = projection.Settings.parse({**CALM, "years": 1, "fleets": fleets})
    assert len(projection.project(small, settings).statistics) == 2


def test_a_model_whose_fit_was_not_given_is_noted(small):
    models = {"poor": {"future": {"recruitment": {"multiplier": 0.5}}}}
    with pytest.warns(fishstock.DataWarning, match="No fit is called poor"):
        projection.project(small, projection.Settings.parse({**CALM, "models": models}))
    with pytest.raises(InputError, match="a mapping of names to fits"):
        projection.project([small])


def test_a_vpa_has_the_k_and_f_msy_of_its_reference_points(fitted):
    fit, curve = fitted("hake", method="mlvpa"), {"curve": "beverton-holt", "bootstrap": 0}
    assert fit.check("last_recruits").status == "warn"
    points = refpoints.calculate(
        fit, refpoints.Settings(risk={"runs": 0}), recruit=fishstock.recruitment.Settings(**curve)
    ).estimates["value"]
    result = projection.project(fit, projection.Settings(runs=2, recruitment={"curve": curve}))
    assert any("recruits of 1984 are replaced" in note for note in result.notes)
    assert result.assumptions["k"].iloc[0] == pytest.approx(points["k"])
    options = result.options.set_index("basis")
    assert options["f"]["F at MSY"] == pytest.approx(points["f_msy"], rel=1e-4)


def test_the_f_of_a_doubted_year_class_has_no_say_in_advice(fitted):
    fit = fitted("hake", method="xsa")
    f = fit.fishing_mortality
    assert f.loc[1984, 0] > 0.5 > f.loc[:1983, 0].max()
    f.loc[1984, 0] = 3.0
    other = replace(fit, fishing_mortality=f)
    assert conditions(fit).schedule.selectivity[0, 0] == 0
    quick = fishstock.recruitment.Settings(bootstrap=0)
    compared = measure(fit, 1984, None, quick, refpoints.Settings()).estimates["value"]
    assert compared["f_final"] == f.loc[1984, 1:].max()
    assert np.array_equal(paths(other, **CALM)["catch"], paths(fit, **CALM)["catch"])


def test_a_vpa_carries_its_bootstrap_into_the_future(fitted):
    fit = bootstrap(fitted("haddock-simulated", method="xsa"), replicates=12)
    refits, flat = replicates_of(fit), {"geometric_mean": [1979, 1986]}
    model = operating_model("m", fit, projection.Settings(years=1, recruitment=flat))
    survivors = refits.numbers[:, -1] * np.exp(-refits.fishing_mortality[:, -1] - 0.2)
    assert model.draws.numbers[:12, 1:] == pytest.approx(survivors[:, :-1])
    assert model.draws.earlier_ssb[:12, -1] == pytest.approx(refits.timeseries["ssb"][1988])
    assert any("bootstrap" in note for note in model.notes)
    assert operating_model("m", fit, projection.Settings(parameter_draws=0)).draws is None


def test_an_aspm_whose_fish_have_shrunk_has_one_k_in_all_its_advice():
    stock = small_stock()
    weight = stock.table("stock_weight")
    weight.loc[2015:] *= 0.7
    fit = small_truth(replace(stock, stock_weight=weight))
    settings = {**CALM, "years": 200, "fleets": {"trawl": {"catch": 0}}}
    with pytest.warns(fishstock.DataWarning, match="with recent biology"):
        k = refpoints.calculate(fit, refpoints.Settings(risk={"runs": 0})).estimates["value"]["k"]
    with pytest.warns(fishstock.DataWarning, match="with recent biology"):
        result = projection.project(fit, projection.Settings.parse(settings))
    assert k < 0.7 * fit.estimates["value"]["k"]
    assert result.assumptions["k"].iloc[0] == pytest.approx(k)
    assert result.statistics["final_depletion"].iloc[0] == pytest.approx(1)

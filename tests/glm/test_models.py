import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from benchmarks.validation.glm import MODELS, against_r
from fishstock.glm import solver
from tests.glm.samples import fit, logbook

pytestmark = pytest.mark.filterwarnings("ignore::fishstock.DataWarning")

HAULS = logbook()
FIRST = {"year": 2000, "area": "east"}
LOG = sm.families.links.Log()


@pytest.mark.filterwarnings("ignore:.*There is no index")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("survey", ["dogfish", "yelloweye"])
def test_real_hauls_give_the_results_of_r(peers, survey, model):
    assert all(gap < 1e-6 for gap in against_r(peers / "cpue" / survey, model).values())


@pytest.mark.parametrize(
    ("terms", "largest_dense"), [("area", solver.LARGEST_DENSE), ("area + depth", 0)]
)
@pytest.mark.parametrize(
    ("settings", "response", "family", "scale"),
    [
        ({"delta": 0.1}, "np.log(catch / effort + 0.1)", sm.families.Gaussian(), "X2"),
        ({"family": "poisson"}, "catch", sm.families.Poisson(), 1.0),
        ({"family": "quasi-poisson"}, "catch", sm.families.Poisson(), "X2"),
        ({"family": "tweedie", "power": 1.4}, "catch", sm.families.Tweedie(var_power=1.4), "X2"),
        (
            {"family": "negative-binomial", "size": 2},
            "catch",
            sm.families.NegativeBinomial(alpha=0.5),
            1.0,
        ),
        (
            {"family": "gamma", "keep": "catch > 0"},
            "I(catch / effort)",
            sm.families.Gamma(LOG),
            "X2",
        ),
    ],
)
def test_pooled_and_sparse_fits_equal_a_fit_to_single_hauls(
    settings, response, family, scale, terms, largest_dense, monkeypatch
):
    monkeypatch.setattr(solver, "LARGEST_DENSE", largest_dense)
    ours = fit(HAULS, formula=f"year + {terms}", reference=FIRST, **settings)
    hauls = HAULS.query(settings.get("keep", "catch >= 0"))
    offset = np.log(hauls["effort"]) if response == "catch" else None
    model = smf.glm(f"{response} ~ C(year) + {terms}", hauls, family=family, offset=offset)
    theirs = model.fit(scale=scale, tol=1e-11, tol_criterion="params")
    assert_allclose(ours.coefficients["value"], theirs.params, atol=1e-7)
    assert_allclose(ours.coefficients["se"], theirs.bse, rtol=1e-6)
    assert ours.fits["deviance"].item() == pytest.approx(theirs.deviance)
    leverage = theirs.get_hat_matrix_diag(observed=False)
    standardised = theirs.resid_deviance / np.sqrt(theirs.scale * (1 - leverage))
    assert_allclose(ours.residuals()["residual"], standardised, atol=1e-6)


def test_the_negative_binomial_size_is_the_most_likely():
    ours = fit(HAULS, family="negative-binomial", factors="area")
    model = smf.negativebinomial("catch ~ C(year) + area", HAULS, exposure=HAULS["effort"])
    theirs = model.fit(disp=False, gtol=1e-9, maxiter=200)
    assert ours.constants["size"] == pytest.approx(1 / theirs.params["alpha"], rel=1e-5)
    assert ours.fits["aic"].item() == pytest.approx(theirs.aic)


def test_the_tweedie_power_is_recovered_in_any_unit():
    random, power, hauls = np.random.default_rng(2), 1.3, logbook(2000)
    mean = hauls["effort"] * (hauls["year"] - 1999)
    shoals = random.poisson(mean ** (2 - power) / (3 * (2 - power)))
    shape = shoals * (2 - power) / (power - 1)
    hauls["catch"] = random.gamma(shape, 3 * (power - 1) * mean ** (power - 1))
    tonnes = fit(hauls, family="tweedie")
    grams = fit(hauls.assign(catch=1e6 * hauls["catch"]), family="tweedie")
    assert tonnes.constants["power"] == pytest.approx(power, abs=0.03)
    assert_allclose(grams.timeseries["relative_se"], tonnes.timeseries["relative_se"], rtol=1e-3)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("area * depth", "area * depth"),
        ("poly(depth, 2)", "depth + I(depth**2)"),
        ("(area + log(depth))^2 + I(depth^2)", "area * np.log(depth) + I(depth**2)"),
        ("ns(depth, df = 3)", "cr(depth, knots=thirds, constraints='center')"),
        ("year * area", "C(year) * area"),
    ],
)
def test_a_formula_spans_the_same_model_as_in_statsmodels(ours, theirs):
    thirds = HAULS["depth"].quantile([1 / 3, 2 / 3]).to_numpy()  # noqa: F841
    expected = smf.glm(f"catch ~ C(year) + {theirs}", HAULS, family=sm.families.Poisson()).fit()
    found = fit(
        HAULS, formula=f"catch ~ year + {ours}", family="poisson", effort=[], index="average"
    )
    assert_allclose(found.predict(HAULS), expected.fittedvalues, rtol=1e-6)


def test_an_averaged_index_is_the_mean_prediction_over_all_hauls():
    result = fit(HAULS, formula="year + area + depth", family="delta-gamma", index="average")
    means = [result.predict(HAULS.assign(year=year)).mean() for year in range(2000, 2004)]
    table = result.timeseries
    assert_allclose(table["index"], means)
    assert_allclose(table["probability"] * table["positive"], means)


def test_a_year_interaction_is_averaged_with_the_weights_given():
    sizes = {"east": 5, "north": 1, "west": 2}
    result = fit(
        HAULS, formula="year * area", family="poisson", index="average", weights={"area": sizes}
    )
    totals = HAULS.groupby(["year", "area"])[["catch", "effort"]].sum()
    rates = (totals["catch"] / totals["effort"]).unstack()
    assert_allclose(result.timeseries["index"], rates @ pd.Series(sizes) / 8)
    assert any("the weights given" in note for note in result.notes)


def test_standard_errors_match_the_spread_over_simulations(monkeypatch):
    monkeypatch.setattr(solver, "LARGEST_DENSE", 0)
    design, random = logbook(500)[["year", "area", "effort"]], np.random.default_rng(3)
    level = np.exp(0.2 * (design["year"] - 2000) + 0.5 * (design["area"] == "west"))
    tables = []
    for _ in range(50):
        noise = random.lognormal(0, 1, 500)
        caught = random.random(500) < 0.6
        hauls = design.assign(catch=design["effort"] * level * noise * caught)
        result = fit(hauls, family="delta-lognormal", factors="area", index="average")
        tables.append(result.timeseries)
    runs = pd.concat(tables).groupby("year")
    for name in ["index", "relative", "probability", "positive"]:
        ratio = runs[f"{name}_se"].mean() / runs[name].std()
        assert ratio.mean() == pytest.approx(1, abs=0.15)


def test_the_cv_for_an_assessment_does_not_depend_on_the_reference_levels():
    one, other = (
        fit(HAULS, family="quasi-poisson", factors="area", reference=levels).to_index()
        for levels in (FIRST, {"year": 2002, "area": "west"})
    )
    assert_allclose(one.values, other.values)
    assert_allclose(one.cv, other.cv)


def test_steps_and_influence_show_a_shift_into_poorer_grounds():
    shifted = HAULS[(HAULS["year"] < 2003) | (HAULS["area"] == "west")]
    result = fit(shifted, factors="area", theta=0, keep="catch > 0")
    steps, influence = result.steps(), result.influence().loc["cpue", "area"]
    assert influence[2003] < 0.9
    # Without δ, what a term takes out of the index is exactly its influence.
    taken = steps["year"] / steps["+ area"]
    assert_allclose(taken / taken.iloc[0], influence / influence.iloc[0])


@pytest.mark.parametrize("by", ["deviance", "aic"])
@pytest.mark.parametrize("family", ["lognormal", "negative-binomial", "delta-gamma"])
def test_selection_keeps_real_terms_and_leaves_noise_and_copies(by, family):
    hauls = HAULS.assign(zone=HAULS["area"], noise=np.arange(600) % 2)
    result = fit(hauls, family=family, factors=["noise", "area", "zone"], selection={"by": by})
    assert result.terms == ("year", "area")
    last = result.selection.groupby("term")["outcome"].last()
    assert (last["noise"], last["zone"]) == ("not added", "confounded")


def test_a_comparison_refits_and_names_what_it_could_not():
    result = fit(HAULS, factors="area", compare={"thetas": [0.5], "families": ["gamma"]})
    alone = fit(HAULS, factors="area", theta=0.5).timeseries["relative"]
    assert_allclose(result.comparison.loc["lognormal, θ = 0.5", "relative"], alone)
    assert any("leaves out gamma" in note for note in result.notes)


def test_a_factor_that_explains_only_what_chance_would_is_not_selected():
    hauls = HAULS.assign(vessel=np.arange(600) % 30)
    trials = fit(hauls, factors="vessel", selection={"by": "deviance"}).selection.set_index("term")
    assert trials.loc["vessel", "gain"] > 0.01
    assert trials.loc["vessel", "outcome"] == "within chance"


@pytest.mark.parametrize("largest_dense", [solver.LARGEST_DENSE, 0])
@pytest.mark.parametrize(
    ("settings", "variance"),
    [
        ({"family": "tweedie", "power": 1.8}, lambda mean: mean**1.8),
        ({"family": "negative-binomial", "size": 0.2}, lambda mean: mean + mean**2 / 0.2),
        ({"family": "gamma", "keep": "catch > 0"}, lambda mean: mean**2),
    ],
)
def test_a_few_huge_catches_do_not_stop_a_fit(settings, variance, largest_dense, monkeypatch):
    monkeypatch.setattr(solver, "LARGEST_DENSE", largest_dense)
    hauls = logbook(150)
    hauls["catch"] *= np.random.default_rng(1).lognormal(0, 2.5, 150)
    result = fit(hauls, formula="year + area + poly(depth, 3)", **settings)
    assert result.converged
    y, mean = (result.residuals()[name] for name in ("observed", "fitted"))
    scores, depth = (y - mean) * mean / variance(mean), hauls["depth"][y.index] / 200
    assert_allclose(scores.groupby(hauls["year"]).sum(), 0, atol=1e-7)
    assert_allclose([scores @ depth**power for power in (1, 2, 3)], 0, atol=1e-7)


def test_hauls_far_outside_the_range_of_the_fish_change_nothing():
    random = np.random.default_rng(1)
    depth = random.uniform(20, 600, 600)
    mean = 20 * HAULS["effort"] * np.exp(-(((depth - 100) / 40) ** 2))
    hauls = HAULS.assign(depth=depth, catch=random.poisson(mean))
    model = {"formula": "year + poly(depth, 2)", "family": "poisson", "reference": {"depth": 100}}
    everywhere, inshore = fit(hauls, **model), fit(hauls.query("depth < 300"), **model)
    assert everywhere.converged
    columns = ["index", "index_se"]
    assert_allclose(everywhere.timeseries[columns], inshore.timeseries[columns], rtol=1e-6)
    assert everywhere.residuals()["leverage"].sum() == pytest.approx(6)

"""Each option of the ASPM, on a small simulated stock."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from fishstock import (
    Composition,
    ConvergenceWarning,
    DataWarning,
    Fleet,
    Growth,
    Index,
    InputError,
    aspm,
)
from tests.helpers import SMALL_SETTINGS, YEARS, noisy, small_stock, small_truth, surveyed_stock


def fit(stock, **changes):
    return aspm.fit(stock, SMALL_SETTINGS.changed(changes))


def value(result, name):
    return result.estimates.loc[name, "value"]


def test_catches_and_one_index_are_enough():
    result = fit(surveyed_stock())
    assert result.converged
    assert result.estimates.loc["k", "lower"] < 2000 < result.estimates.loc["k", "upper"]
    assert_allclose(result.timeseries["catch"].dropna(), result.stock.catches()["trawl"])


def test_closed_forms_give_the_estimates_and_errors_of_free_parameters():
    closed = fit(surveyed_stock())
    free = fit(surveyed_stock(), indices={"survey": {"catchability": "estimate", "sd": "estimate"}})
    assert len(free.covariance) == len(closed.covariance) + 2
    assert_allclose(
        closed.estimates[["value", "se"]].fillna(0),
        free.estimates[["value", "se"]].fillna(0),
        rtol=1e-3,
        atol=1e-9,
    )
    assert_allclose(
        closed.tables["index_fits"]["fitted_upper"],
        free.tables["index_fits"]["fitted_upper"],
        rtol=1e-3,
    )


@pytest.mark.parametrize("equation", ["pope", "baranov"])
def test_the_errors_of_msy_quantities_follow_the_moving_peak(equation):
    """With steepness the one free parameter, each error is a slope times that of steepness."""
    fixed = {"k": 2000, "catch_equation": equation}
    result = fit(surveyed_stock(), **fixed, recruitment={"steepness": "estimate"})
    steepness, se = result.parameters.loc["steepness", ["value", "se"]]
    above, below = (
        small_truth(**fixed, recruitment={"steepness": steepness + h}) for h in (1e-4, -1e-4)
    )
    for name in ("msy", "ssb_msy", "f_msy", "intensity_over_msy_final"):
        slope = (value(above, name) - value(below, name)) / 2e-4
        assert result.estimates.loc[name, "se"] == pytest.approx(abs(slope) * se, rel=1e-3)


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_recruits_come_from_the_spawners_of_their_year_of_birth(first_age):
    result = small_truth(small_stock(first_age))
    ssb, recruits = result.timeseries["ssb"], result.timeseries["recruits"]
    r0, parents = value(result, "r0"), ssb[2010 - first_age]
    assert recruits[2010] == pytest.approx(3 * r0 * parents / (500 + 2.75 * parents))
    assert list(result.numbers.columns) == list(range(first_age, first_age + 6))


def test_ages_are_labels_not_positions():
    """With constant recruitment, the first age changes nothing but the labels."""
    fits = [small_truth(small_stock(age), recruitment={"steepness": 1}) for age in (0, 1, 3)]
    for other in fits[1:]:
        assert_allclose(other.timeseries["ssb"], fits[0].timeseries["ssb"])


@pytest.mark.parametrize(
    ("index", "series", "shift"),
    [
        ({"measures": "recruitment", "lag": 1}, "recruits", 1),
        ({"measures": "spawning_biomass", "lag": -2}, "ssb", -2),
        ({"measures": "total_biomass", "timing": (0, 0)}, "total_biomass", 0),
    ],
)
def test_each_kind_of_index_follows_its_own_series(index, series, shift):
    truth = small_truth().timeseries[series].loc[2002:2018]
    stock = small_stock(
        indices={"survey": Index(values=3 * truth.set_axis(truth.index - shift), **index)}
    )
    result = fit(stock, indices={"survey": {"sd": 0.1}})
    assert value(result, "k") == pytest.approx(2000, rel=1e-6)
    assert value(result, "index.survey.catchability") == pytest.approx(3, rel=1e-6)


def test_a_survey_has_its_own_selectivity_and_timing():
    truth = small_truth()
    alive = truth.numbers.loc[list(YEARS)] * np.exp(-0.3 * 0.75 - truth.fishing_mortality)
    index = Index(values=0.45 * alive[2], fleet="beam", timing=(0.75, 0.75))
    stock = small_stock(indices={"survey": index}, fleets={**small_stock().fleets, "beam": Fleet()})
    beam = {"curve": "fixed", "values": [0, 1, 0, 0, 0, 0]}
    result = fit(
        stock, selectivity={"beam": beam}, indices={"survey": {"sd": 0.1, "catchability": 1}}
    )
    assert_allclose(result.tables["index_fits"]["residual"], 0, atol=1e-7)


@pytest.mark.parametrize(
    ("change", "shares"),
    [
        ({"start": 2010}, {2009: 0, 2010: 1, 2020: 1}),
        ({"start": 2010, "end": 2011}, {2009: 0, 2010: 1, 2011: 1, 2012: 0}),
        (
            {"ramp_from": 2006, "start": 2010, "end": 2010, "ramp_to": 2013},
            {2006: 0, 2010: 1, 2013: 0},
        ),
    ],
)
def test_stepped_and_ramped_catchability(change, shares):
    ssb = small_truth().timeseries["ssb"]
    values = ssb * (1 - 0.6 * np.interp(ssb.index, list(shares), list(shares.values())))
    settings = {"survey": {"sd": 0.1, "catchability_changes": [change]}}
    result = fit(surveyed_stock(values=values), indices=settings)
    assert value(result, "index.survey.catchability_multiplier.2010") == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("truth", "free", "name", "expected"),
    [
        ({"initial_depletion": 0.9}, {"initial_depletion": "estimate"}, "initial_depletion", 0.9),
        (
            {"natural_mortality_scale": 1.3},
            {"natural_mortality_scale": "estimate"},
            "natural_mortality_scale",
            1.3,
        ),
        (
            {"extra_mortality": [{"year": 2012, "proportion": 0.3}]},
            {"extra_mortality": [{"year": 2012}]},
            "extra_mortality.2012",
            0.3,
        ),
        (
            {"recruitment": {"curve": "ricker", "steepness": 1.2}},
            {"recruitment": {"curve": "ricker", "steepness": "estimate"}},
            "steepness",
            1.2,
        ),
    ],
)
def test_parameters_of_the_dynamics_come_back_from_exact_data(truth, free, name, expected):
    stock = surveyed_stock(values=small_truth(**truth).timeseries["ssb"])
    result = fit(stock, **free, indices={"survey": {"sd": 0.1}})
    assert result.parameters.loc[name, "value"] == pytest.approx(expected, rel=1e-5)


def test_extra_mortality_strikes_after_spawning_is_counted():
    normal = small_truth().timeseries["ssb"]
    struck = small_truth(extra_mortality=[{"year": 2012, "proportion": 0.3}]).timeseries["ssb"]
    assert struck[2012] == normal[2012]
    assert struck[2013] < 0.8 * normal[2013]


def test_a_weight_multiplies_its_component():
    plain, heavy = fit(surveyed_stock()), fit(surveyed_stock(), indices={"survey": {"weight": 4}})
    assert heavy.objective == pytest.approx(4 * plain.objective)
    assert heavy.estimates.loc["k", "se"] == pytest.approx(
        plain.estimates.loc["k", "se"] / 2, rel=1e-3
    )


def test_blocks_are_normalised_and_then_averaged():
    blocks = [
        {"start": 2000, "values": [0, 1, 2, 2, 2, 2]},
        {"start": 2005, "average": True},
        {"start": 2010, "values": [4, 4, 2, 0, 0, 0]},
    ]
    result = small_truth(selectivity={"trawl": {"blocks": blocks}})
    table = result.tables["selectivity_at_age"].pivot(
        index="year", columns="age", values="selectivity"
    )
    assert_allclose(table.loc[2004], [0, 0.5, 1, 1, 1, 1])
    assert_allclose(table.loc[2005], [0.5, 0.75, 0.75, 0.5, 0.5, 0.5])


def catch_at_age(truth):
    return (truth.numbers * (1 - np.exp(-truth.fishing_mortality))).dropna()


def test_an_age_composition_may_end_in_a_younger_plus_group():
    catch = catch_at_age(small_truth())
    values = pd.DataFrame({"2": catch[2], "3": catch[3], "4+": catch[[4, 5, 6]].sum(axis=1)})
    sample = Composition(values=values, by="age", sample_size=100)
    with pytest.warns(DataWarning, match="rescaled 2000-2019"):
        result = fit(small_stock(compositions={"ages": sample}))
    assert value(result, "k") == pytest.approx(2000, rel=1e-6)


def test_the_dirichlet_multinomial_finds_the_true_sample_size():
    shares = catch_at_age(small_truth()).iloc[:, 1:]
    draws = np.random.default_rng(0).multinomial(
        1000,
        [
            np.random.default_rng(i).dirichlet(50 * row / row.sum())
            for i, row in enumerate(shares.to_numpy())
        ],
    )
    sample = Composition(
        values=pd.DataFrame(draws / 1000, shares.index, shares.columns), by="age", sample_size=1000
    )
    result = fit(
        small_stock(compositions={"ages": sample}),
        compositions={"ages": {"likelihood": "dirichlet-multinomial"}},
    )
    theta = result.estimates.loc["composition.ages.theta"]
    assert theta["lower"] < 0.05 < theta["upper"] < 0.1


def test_default_length_classes_share_the_edges_of_the_bins():
    """Selectivity at length, estimated by default, against exact normal lengths at age."""
    growth = Growth(
        asymptotic_length=60, rate=0.3, weight_coefficient=1e-5, length_spread=3, spread_as="sd"
    )
    stock = small_stock(growth=growth, stock_weight=None, catch_weight=None)
    curve = {"by": "length", "parameters": {"midpoint": 32, "width": 8}}
    truth = aspm.fit(stock, aspm.Settings(k=2000, selectivity={"trawl": curve}))
    fine = np.arange(15.005, 80, 0.01)
    density = norm.pdf(fine[:, None], 60 * (1 - np.exp(-0.3 * np.arange(1.5, 7))), 3)
    caught = (density @ truth.numbers.loc[list(YEARS)].T.to_numpy()) / (
        1 + 19 ** ((32 - fine[:, None]) / 8)
    )
    binned = pd.DataFrame(caught, columns=YEARS).groupby(np.minimum(fine // 2.5 * 2.5, 55)).sum().T
    binned = binned.rename(columns={55.0: "55+"}).div(binned.sum(axis=1), axis=0)
    sample = Composition(values=binned, by="length", sample_size=500)
    result = aspm.fit(replace(stock, compositions={"lengths": sample}))
    names = ["k", "selectivity.trawl.midpoint", "selectivity.trawl.width"]
    assert_allclose(result.estimates.loc[names, "value"], [2000, 32, 8], rtol=0.01)


def test_zeros_and_years_outside_the_model_are_announced():
    values = pd.concat([pd.Series({1995: 900.0}), noisy(small_truth().timeseries["ssb"])])
    values[[2004, 2005]] = 0
    stock = surveyed_stock(values=values)
    with pytest.warns(DataWarning) as caught:
        result = fit(stock)
    assert [str(warning.message) for warning in caught] == list(result.notes)
    assert "1995" in result.notes[0]
    assert "2 zero(s), in 2004-2005" in result.notes[1]
    assert result.tables["index_fits"]["observed"].count() == 19
    (_, note) = aspm.validate(
        stock, SMALL_SETTINGS.changed({"indices": {"survey": {"zeros": "half-minimum"}}})
    )
    assert f"by {values[values > 0].loc[2000:].min() / 2:g}" in note
    with pytest.raises(InputError, match="2004-2005"):
        fit(stock, indices={"survey": {"zeros": "refuse"}})


def test_an_all_zero_composition_row_is_announced():
    values = pd.DataFrame([[0.5, 0.5], [0, 0]], [2003, 2004], ["2", "3+"])
    stock = small_stock(compositions={"ages": Composition(values=values, by="age")})
    assert aspm.validate(stock, SMALL_SETTINGS) == [
        "Composition 'ages': left out 2004, in which every bin is zero."
    ]


@pytest.mark.parametrize(
    ("stock", "changes", "check"),
    [
        (
            surveyed_stock(
                values=noisy(
                    pd.Series(np.linspace(1, 1.3, 20), YEARS) * [*[1] * 4, *[1.4] * 8, *[1] * 8]
                )
            ),
            {},
            "parameter_at_bound",
        ),
        (surveyed_stock(sd=1e-4), {}, "variance_collapsed"),
        (surveyed_stock(), {"k": 500}, "harvest_limit"),
        (
            surveyed_stock(),
            {
                "selectivity": {"trawl": {"curve": "fixed"}},
                "indices": {
                    "survey": {
                        "catchability": "estimate",
                        "catchability_changes": [{"start": 1990}],
                    }
                },
            },
            "hessian",
        ),
    ],
)
def test_a_fit_that_cannot_be_trusted_says_so(stock, changes, check):
    with pytest.warns(ConvergenceWarning):
        result = fit(stock, **changes)
    assert not result.converged
    assert result.check(check).status == "fail"
    assert result.check(check).remedy
    assert "NOT CONVERGED" in repr(result)


def test_no_additional_variance_is_a_warning_only():
    result = fit(surveyed_stock(sd=0.02, cv=pd.Series(0.2, range(2000, 2021))))
    assert result.converged
    assert result.check("parameter_at_bound").status == "warn"
    assert result.estimates.loc["k", "se"] > 0


def test_a_yield_curve_without_a_peak_is_flagged():
    oldest_only = {"trawl": {"values": [0, 0, 0, 0, 0, 1]}}
    assert small_truth(k=20_000, selectivity=oldest_only).check("msy").status == "warn"


@pytest.mark.parametrize(
    ("stock", "changes", "message"),
    [
        (small_stock(), {}, "at least one index or composition"),
        (small_stock(natural_mortality=None), {}, "biology.natural_mortality: is needed"),
        (small_stock(0, maturity=1.0), {}, "must be zero at age 0"),
        (small_stock(), {"msy_fleet": "trawler"}, "did you mean 'trawl'"),
        (small_stock(), {"indices": {"cpue": {}}}, "unknown index 'cpue'"),
        (small_stock(), {"recruitment": {"residual_years": [1990, 2010]}}, "within 2001-2020"),
        (small_stock(), {"selectivity": {"trawl": {"values": [1, 1]}}}, "needs 6 values"),
        (
            small_stock(),
            {"selectivity": {"trawl": {"curve": "logistik"}}},
            "did you mean 'logistic'",
        ),
        (small_stock(), {"selectivity": {"trawl": {"curve": "logistic"}}}, "only apply when"),
        (
            small_stock(),
            {"selectivity": {"trawl": {"blocks": [{"start": 2005}]}}},
            "must start by 2000",
        ),
        (
            small_stock(),
            {"selectivity": {"trawl": {"blocks": [{"start": 2000, "average": True}]}}},
            "each side",
        ),
        (surveyed_stock(), {"indices": {"survey": {"additional_sd": 0.1}}}, "with CVs"),
    ],
)
def test_settings_that_do_not_suit_the_stock_are_refused(stock, changes, message):
    with pytest.raises(InputError, match=message):
        fit(stock, **changes)

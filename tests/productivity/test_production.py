import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import AgeIndex, Fleet, Index, InputError, Stock, production
from fishstock.dynamics import SurplusProduction
from tests.helpers import CATCH, YEARS, noisy, small_stock

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
R, K = 0.4, 2000.0


def biomass(shape=2.0, first=1.0):
    """Written out here, so that the tests do not lean on the code that they check."""
    sizes = [first * K]
    for catch in CATCH:
        b = sizes[-1]
        grown = (
            R * b * (np.log(K / b) if shape == 1 else (1 - (b / K) ** (shape - 1)) / (shape - 1))
        )
        sizes.append(b + grown - catch)
    return pd.Series(sizes, range(YEARS[0], YEARS[-1] + 2))


def indexed(values, **index):
    return small_stock(indices={"cpue": Index(values=values, **index)})


def fit(stock, **settings):
    return production.fit(stock, production.Settings.parse(settings))


@pytest.mark.parametrize(
    ("model", "shape"), [("schaefer", 2), ("fox", 1), ("pella-tomlinson", 1.5)]
)
def test_exact_data_give_back_the_truth(model, shape):
    truth = biomass(shape, first=0.8)
    result = fit(
        indexed(0.01 * truth),
        model=model,
        initial_depletion="estimate",
        indices={"cpue": {"sd": 0.01}},
    )
    assert result.converged
    found = result.estimates["value"][["r", "k", "shape", "index.cpue.catchability"]]
    np.testing.assert_allclose(found, [R, K, shape, 0.01], rtol=1e-5)
    np.testing.assert_allclose(result.timeseries["ssb"], truth, rtol=1e-5)


@pytest.mark.parametrize("shape", [0.5, 1.0, 2.0, 4.0])
def test_msy_is_the_top_of_the_curve_and_is_sustained(shape):
    curve = SurplusProduction(R, K, shape)
    sizes = np.linspace(1, K, 200_001)
    assert curve.surplus(sizes).max() == pytest.approx(curve.msy)
    assert sizes[curve.surplus(sizes).argmax()] == pytest.approx(curve.biomass_at_msy, rel=1e-4)
    path, _ = curve.trajectory(curve.biomass_at_msy, np.full(5, curve.msy), 0.95)
    np.testing.assert_allclose(path, curve.biomass_at_msy)


def test_several_indices_each_have_their_own_timing_and_error():
    truth = biomass()
    late = (0.25 * truth + 0.75 * truth.shift(-1)).dropna()
    stock = small_stock(
        indices={
            "cpue": Index(values=noisy(0.01 * truth, 0.3)),
            "survey": Index(values=noisy(late, 0.03, 2), measures="total_biomass", timing=(0.5, 1)),
        }
    )
    value = fit(stock).estimates["value"]
    assert value["index.survey.sd"] < 0.05 < 0.15 < value["index.cpue.sd"]
    assert value["msy"] == pytest.approx(R * K / 4, rel=0.03)
    assert value["index.survey.catchability"] == pytest.approx(1, rel=0.1)


def test_cvs_take_an_additional_sd():
    values = noisy(biomass(), 0.25)
    found = fit(indexed(values, cv=pd.Series(0.05, values.index)))
    plain = fit(indexed(values))
    assert found.objective == pytest.approx(plain.objective, abs=1e-6)
    total = np.sqrt(np.log1p(0.05**2) + found.parameters["value"]["index.cpue.additional_sd"] ** 2)
    assert total == pytest.approx(plain.estimates["value"]["index.cpue.sd"], rel=1e-4)


def test_effort_serves_as_an_index_but_is_not_counted_twice():
    rate = noisy(0.01 * biomass()).loc[list(YEARS)]
    catch = pd.Series(CATCH, YEARS)
    stock = small_stock(fleets={"trawl": Fleet(catch=catch, effort=catch / rate)})
    expected = fit(indexed(rate)).objective
    assert fit(stock).objective == pytest.approx(expected)
    assert fit(replace(stock, indices={"cpue": Index(values=rate)})).objective == pytest.approx(
        expected
    )


def test_a_stock_at_age_is_summed_by_weight():
    values = noisy(biomass()).loc[list(YEARS)]
    by_age = pd.DataFrame(dict.fromkeys(range(1, 7), values))
    by_age.loc[2003, 2] = np.nan
    numbers = pd.DataFrame(dict.fromkeys(range(1, 7), pd.Series(CATCH, YEARS) / 4.95))
    survey = {"survey": AgeIndex(values=by_age, timing=(0, 0))}
    result = fit(small_stock(fleets={}, catch_numbers=numbers, age_indices=survey))
    assert result.objective == pytest.approx(fit(indexed(values.drop(2003))).objective)
    assert "leaving out 2003" in result.notes[0]


def test_an_index_that_ignores_the_catches_is_not_passed_off_as_a_fit():
    result = fit(indexed(noisy(pd.Series(np.linspace(1, 1.3, 20) + np.array(CATCH) / 900, YEARS))))
    assert not result.converged
    assert result.check("contrast").status == "warn"


def test_a_catch_beyond_the_stock_fails_and_stays_finite():
    result = fit(indexed(noisy(biomass())), k=900, r=0.2)
    assert result.check("harvest_limit").status == "fail"
    assert np.isfinite(result.timeseries["ssb"]).all()


@pytest.mark.parametrize(
    ("stock", "settings", "message"),
    [
        (small_stock(), {}, "needs an index of biomass, or a fleet with effort"),
        (indexed(biomass()[:3]), {}, "too few values"),
        (indexed(biomass()), {"shape": 3}, "only applies with"),
        (indexed(biomass()), {"indices": {"cpu": {}}}, "did you mean 'cpue'"),
        (indexed(biomass()), {"r": -1}, "production.r: must be above 0"),
    ],
)
def test_bad_input_is_named(stock, settings, message):
    with pytest.raises(InputError, match=message):
        production.validate(stock, production.Settings.parse(settings))


@pytest.mark.parametrize("prior", [None, {"distribution": "lognormal", "mean": 0.2, "sd": 0.2}])
def test_a_batch_agrees_with_single_fits(prior):
    runs = [noisy(biomass(), 0.15, seed).mask(lambda s: s.index == 2004) for seed in range(3)]
    settings = {"r": {"prior": prior} if prior else "estimate", "indices": {"cpue": {"sd": 0.15}}}
    catches, indices = np.tile(CATCH, (3, 1)), np.array(runs)[:, None]
    batch = production.fit_batch(catches, indices, production.Settings.parse(settings), sd=0.15)
    assert batch.converged.all()
    for run, values in enumerate(runs):
        single = fit(indexed(values), **settings)
        assert batch.curve.msy[run] == pytest.approx(single.estimates["value"]["msy"], rel=1e-4)
        np.testing.assert_allclose(batch.biomass[run], single.timeseries["ssb"], rtol=1e-3)
    with pytest.raises(InputError, match="above zero or NaN"):
        production.fit_batch(catches, 0 * indices)


@pytest.mark.parametrize("model", ["schaefer", "fox"])
def test_hake_msy_is_121_kt(model):
    result = fishstock.load_project("hake", overrides={"production.model": model}).fit("production")
    assert result.converged
    assert round(result.estimates["value"]["msy"] / 1000) == 121


def test_worked_examples(peers):
    text = (peers / "worked_examples.md").read_text()
    stocks = {}
    for name, first, *rows in re.findall(r"(\w+), (\d{4})-\d{4}\ncatch (.+)\nindex (.+)", text):
        years = range(int(first), int(first) + len(rows[0].split()))
        catch, index = (pd.Series(row.split(), years).astype(float) for row in rows)
        stocks[name] = Stock(
            name=name,
            years=years,
            ages=range(2),
            fleets={"all": Fleet(catch=catch)},
            indices={"i": Index(values=index)},
        )

    def listed(start):
        return [float(cell) for cell in re.search(rf"\| {start} \|(.+)\|", text)[1].split("|")]

    for name, stock in stocks.items():
        found = fit(stock).estimates["value"][
            ["r", "k", "index.i.catchability", "index.i.sd", "msy"]
        ]
        np.testing.assert_allclose(found, listed(rf"{name.title()} \| Computed optimum"), rtol=1e-3)
    assert len(stocks) == 3
    free = fit(stocks["albacore"], initial_depletion="estimate")
    value, (*expected, rss) = free.estimates["value"], listed("Source")
    found = [
        *value[["r", "k"]],
        free.timeseries["ssb"].iloc[0],
        *value[["index.i.catchability", "msy"]],
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-3)
    assert (free.tables["index_fits"]["residual"] ** 2).sum() == pytest.approx(rss, abs=1e-6)


def test_free_nuisance_parameters_match_their_closed_forms(fitted):
    closed = fitted("hake", method="production")
    free = {"cpue": {"catchability": "estimate", "sd": "estimate"}}
    found = closed.refit(settings=closed.settings.changed({"indices": free}))
    assert len(found.covariance) == len(closed.covariance) + 2
    np.testing.assert_allclose(found.estimates, closed.estimates, rtol=1e-3)

"""Catch curves and length cohort analysis."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

import fishstock
from benchmarks._cohorts import simulate
from fishstock import InputError
from fishstock.dynamics import von_bertalanffy
from fishstock.vpa.catch_curves import catch_curve, chapman_robson, regression
from fishstock.vpa.lengths import jones, length_cohort


def test_regression_leaves_out_zeros_and_keeps_the_ages():
    line = linregress([0, 1, 3, 4], np.log([90, 50, 11, 7]))
    found = regression([90, 50, 0, 11, 7])
    assert (found.z, found.se) == pytest.approx((-line.slope, line.stderr))


def test_chapman_robson_is_unbiased_and_its_error_is_honest():
    rng = np.random.default_rng(1)
    found = [
        chapman_robson(np.bincount(rng.geometric(1 - np.exp(-0.6), 150) - 1)) for _ in range(400)
    ]
    z, survival = np.array([[each.z, each.survival] for each in found]).T
    assert z.mean() == pytest.approx(0.6, abs=0.008)
    assert np.mean([each.survival_se for each in found]) == pytest.approx(survival.std(), rel=0.1)
    assert 0.93 <= np.mean([each.lower < 0.6 < each.upper for each in found]) <= 0.99


def test_chapman_robson_refuses_rates():
    with pytest.raises(InputError, match="needs counts of fish"):
        chapman_robson([0.5, 0.3, 0.2])
    assert chapman_robson([0.5, 0.3, 0.2], sample_size=100) == chapman_robson([50, 30, 20])


def test_curves_by_cohort_see_through_recruitment_and_skip_gaps():
    stock = simulate(12).stock
    cohort = np.arange(12)[:, None] - np.arange(8)
    catch = pd.DataFrame(np.exp(np.sin(cohort) - 0.7 * np.arange(8)), stock.years, stock.ages)
    catch.loc[1971] = np.nan
    stock = replace(stock, catch_numbers=catch)
    found = catch_curve(stock, by="cohort", ages=(2, 6))
    assert list(found.table["year_class"]) == list(range(1958, 1965))
    np.testing.assert_allclose(found.table["z"], 0.7)
    assert "1965" in found.notes[0]
    assert catch_curve(stock, estimator="regression", ages=(2, 6)).table["z"].std() > 0.1


def test_ages_that_are_not_fully_recruited_are_flagged():
    stock = fishstock.load_project("haddock-simulated").stock
    assert catch_curve(stock, ages=(1, 4)).checks[0].status == "warn"
    assert catch_curve(stock).checks[0].status == "pass"


def test_jones_recovers_a_steady_stock():
    ages = np.arange(1, 12, 0.25)
    numbers = 1000 * np.exp(-0.7 * (ages - 1))
    catch = -np.diff(numbers, append=0) * 0.5 / 0.7
    growth = {"asymptotic_length": 80, "growth_rate": 0.2, "natural_mortality": 0.2}
    table = jones(von_bertalanffy(ages, 80, 0.2, 0), catch, **growth, terminal_exploitation=5 / 7)
    np.testing.assert_allclose(table["numbers"], numbers, rtol=2e-3)
    np.testing.assert_allclose(table["f"], 0.5, rtol=1e-2)
    with pytest.raises(InputError, match="below L∞"):
        jones([10, 90], [5, 5], **growth)


def test_a_stocks_lengths_are_raised_to_its_catch():
    stock = fishstock.load_project("horse-mackerel-2014").stock
    table = length_cohort(stock, "midwater", years=(2005, 2008)).table
    mass = table["catch"] @ stock.growth.weight(table["length"] + 2.5) * stock.units.mass_factor
    assert mass == pytest.approx(stock.fleets["midwater"].catch.loc[2005:2008].mean())

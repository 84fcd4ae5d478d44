import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock import Composition, Fleet, Growth, Index, InputError, Units, aspm
from tests.helpers import CATCH, SMALL_SETTINGS, YEARS, small_stock


def test_every_public_name_imports():
    assert all(getattr(fishstock, name) is not None for name in fishstock.__all__)


def test_a_stock_cannot_be_changed_from_either_side():
    catch = pd.Series(CATCH, YEARS, dtype=float)
    stock = small_stock(fleets={"trawl": Fleet(catch=catch)})
    catch[2000] = 1e9
    borrowed = stock.fleets["trawl"].catch
    borrowed[2001] = 1e9
    assert stock.catches()["trawl"].tolist() == CATCH
    with pytest.raises(FrozenInstanceError):
        stock.name = "Other"
    with pytest.raises(TypeError):
        stock.fleets["other"] = Fleet()
    with pytest.raises(TypeError):
        SMALL_SETTINGS.selectivity.clear()
    assert pickle.loads(pickle.dumps(stock)) == stock != replace(stock, maturity=1.0)


def test_a_result_cannot_be_changed(base):
    series, fits = base.timeseries, base.tables["index_fits"]
    series["ssb"] = fits["fitted"] = 0.0
    assert base.timeseries["ssb"].min() > 0
    assert base.tables["index_fits"]["fitted"].min() > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"maturity": [0, 50, 100, 100, 100, 100]},
            "biology.maturity: age 2: must be a proportion",
        ),
        ({"natural_mortality": [0.2, 0.2]}, "has 2 values, but ages 1-6 need 6"),
        ({"natural_mortality": -0.2}, "must be zero or more, not -0.2"),
        ({"natural_mortality": float("nan")}, "not nan"),
        ({"years": range(2000, 2022)}, "fleets.trawl.catch: year 2020-2021 is missing"),
        (
            {"stock_weight": pd.DataFrame(1.0, YEARS, range(6))},
            "has ages 0-5, but the stock's are 1-6",
        ),
        ({"f_ages": (3, 9)}, "within ages 1-6"),
        ({"fleets": {"=cmd()": Fleet()}}, "does not begin with"),
        (
            {"indices": {"cpue": Index(values=pd.Series({2001: 1.0}), fleet="trall")}},
            "did you mean 'trawl'",
        ),
    ],
)
def test_bad_data_name_their_place_and_cause(changes, message):
    with pytest.raises(InputError, match=message):
        small_stock(**changes)


def test_a_missing_catch_is_not_a_zero():
    catch = pd.Series(CATCH, YEARS, dtype=float)
    catch[2003] = 0
    assert small_stock(fleets={"trawl": Fleet(catch=catch)}).catches().loc[2003, "trawl"] == 0
    catch[2003] = np.nan
    with pytest.raises(InputError, match="year 2003 is missing"):
        small_stock(fleets={"trawl": Fleet(catch=catch)}).catches()


def test_cvs_must_be_complete_and_proportions():
    values = pd.Series({2001: 5.0, 2002: 6.0})
    with pytest.raises(InputError, match="year 2002 has a value but no CV"):
        Index(values=values, cv=pd.Series({2001: 0.2}))
    with pytest.raises(InputError, match="percentage"):
        Index(values=values, cv=values * 4)


@pytest.mark.parametrize(
    ("by", "labels", "edges"),
    [
        ("length", ["0-10", "10-15", "15+"], [0, 10, 15, np.inf]),
        ("length", ["10-14", "15-19"], [10, 15, 20]),
        ("length", [6.5, 7.0, 7.5], [6.5, 7, 7.5, 8]),
        ("age", [1, 2, 3], [1, 2, 3, 4]),
        ("age", ["0-1", "2", "3-5"], [0, 2, 3, 6]),
    ],
)
def test_bins_are_read_from_their_labels(by, labels, edges):
    assert Composition(values=pd.DataFrame(1.0, [2000], labels), by=by).edges.tolist() == edges


@pytest.mark.parametrize(
    ("by", "labels"),
    [("age", [1, 2, 4]), ("age", ["1+", "2"]), ("length", ["0-10", "15-20"]), ("length", [9, 3])],
)
def test_bins_with_gaps_or_out_of_order_are_refused(by, labels):
    with pytest.raises(InputError, match="bin"):
        Composition(values=pd.DataFrame(1.0, [2000], labels), by=by)


def test_weights_come_from_growth_at_the_start_and_middle_of_the_year():
    growth = Growth(asymptotic_length=50, rate=0.2, weight_coefficient=1e-5)
    stock = small_stock(stock_weight=None, catch_weight=None, growth=growth)
    for quantity, age in (("stock_weight", 2), ("catch_weight", 2.5)):
        expected = 1e-5 * (50 * (1 - np.exp(-0.2 * age))) ** 3
        assert stock.table(quantity).loc[2005, 2] == pytest.approx(expected)


def test_units_convert_numbers_and_weight_to_biomass():
    assert Units().mass_factor == 1
    assert Units(numbers="individuals", weight="g", biomass="kt").mass_factor == pytest.approx(1e-9)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"recruitment": {"stepness": 0.6}}, "recruitment.stepness: .* did you mean 'steepness'"),
        ({"steepness": 0.6}, "did you mean 'recruitment.steepness'"),
        ({"catch_equation": "baranof"}, "did you mean 'baranov'"),
        ({"k": "estimated"}, "did you mean 'estimate'"),
        ({"k": {"prior": {"mean": 1}}}, "k.prior.sd: is required"),
        ({"harvest_limit": True}, "harvest_limit: must be"),
        ({"recruitment": {"sigma_r": 0}}, "sigma_r: must be greater than 0, not 0"),
        ({"recruitment": 3}, "must be a table"),
    ],
)
def test_bad_settings_name_their_key(table, message):
    with pytest.raises(InputError, match=message):
        aspm.Settings.parse(table)

from dataclasses import replace

import numpy as np
import pytest

from fishstock import InputError
from fishstock import dynamics as d
from fishstock.advice.conditions import conditions
from tests.helpers import small_stock, small_truth


def test_an_aspm_gives_back_its_own_msy_and_last_year(base):
    c = conditions(base)
    peak = d.maximum_sustainable_yield(c.dynamics, c.schedule, c.mix)
    msy = d.equilibrium(c.dynamics, c.schedule, peak.effort * c.mix)
    assert msy.catch == pytest.approx(base.estimates["value"]["msy"], rel=1e-8)
    season = c.dynamics.fish_at(c.rate, base.numbers.loc[2012].to_numpy(), c.schedule)
    assert season.catch == pytest.approx(base.stock.catches().loc[2012].to_numpy())


def test_a_fit_with_only_f_at_age_is_one_baranov_fleet():
    truth = small_truth(catch_equation="baranov")
    c = conditions(replace(truth, method="vpa"), fishing_years=1)
    season = c.dynamics.fish_at(c.rate, truth.numbers.loc[2019].to_numpy(), c.schedule)
    assert c.fleets == ("total",)
    assert season.catch == pytest.approx([90])
    with pytest.raises(InputError, match="needs a stock-recruit curve"):
        d.equilibrium(c.dynamics, c.schedule, c.rate)
    with pytest.raises(InputError, match="fishing_years: must be from 1 to 20"):
        conditions(truth, fishing_years=21)


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_recruits_come_from_the_biomass_at_spawning_time(first_age):
    truth = small_truth(small_stock(first_age))
    stock = replace(truth.stock, f_before_spawning=0.4, m_before_spawning=0.25)
    curve = conditions(truth).dynamics.stock_recruit
    c = conditions(replace(truth, method="vpa", stock=stock), stock_recruit=curve)
    start, catches = truth.numbers.to_numpy()[0], np.full((8, 1), 200.0)
    history = d.project(c.dynamics, start, [c.schedule] * 8, catches)
    f = np.array([season.exposure.fishing_mortality for season in history.seasons])
    numbers = np.array(history.numbers[:-1])
    by_hand = (numbers * np.exp(-0.4 * f - 0.25 * 0.3)) @ c.schedule.spawning_weight
    assert history.spawning_biomass[:-1] == pytest.approx(by_hand)
    assert numbers[4:, 0] == pytest.approx(curve.recruits(by_hand[4 - first_age : 8 - first_age]))

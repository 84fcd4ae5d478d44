import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from fishstock import dynamics as d
from fishstock.dynamics.catch import allowed_share

EQUATIONS = st.sampled_from([d.POPE, d.BARANOV])


@st.composite
def populations(draw):
    """Random rules, a schedule, unfished numbers, and K."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    ages, fleets = draw(st.integers(2, 15)), draw(st.integers(1, 4))
    weight = np.cumsum(rng.uniform(0.05, 0.5, ages))
    selectivity = rng.uniform(0.01, 1, (fleets, ages))
    recruit_age = draw(st.integers(0, 3))
    maturity = np.linspace(0.1 if recruit_age else 0, 1, ages)
    caught = weight * rng.uniform(0.8, 1.3, (fleets, ages))
    schedule = d.Schedule(
        rng.uniform(0.05, 1.2, ages), maturity * weight, selectivity, selectivity * caught
    )
    plus_group, k = draw(st.booleans()), draw(st.floats(1e-2, 1e7))
    alive = d.survivorship(np.exp(-schedule.natural_mortality), plus_group=plus_group)
    r0 = k / (alive @ schedule.spawning_weight)
    curve = draw(st.sampled_from([d.BevertonHolt, d.Ricker]))
    curve = curve.from_steepness(draw(st.floats(0.3, 0.9)), k, r0)
    return d.Dynamics(curve, draw(EQUATIONS), recruit_age, plus_group), schedule, r0 * alive, k


@given(populations())
def test_an_unfished_stock_stays_at_k(population):
    rules, schedule, numbers, k = population
    history = d.project(rules, numbers, [schedule] * 12, np.zeros((12, len(schedule.selectivity))))
    assert_allclose(history.spawning_biomass, k, rtol=1e-9)
    assert_allclose(history.numbers[-1], numbers, rtol=1e-9)


@given(populations(), st.floats(1e-3, 1e3))
def test_numbers_stay_non_negative_whatever_the_catch(population, greed):
    rules, schedule, numbers, k = population
    catches = np.full((12, len(schedule.selectivity)), greed * k)
    history = d.project(rules, numbers, [schedule] * 12, catches)
    assert (np.array(history.numbers) >= 0).all()
    for season, asked in zip(history.seasons, catches, strict=True):
        assert (1 - np.exp(-season.exposure.fishing_mortality) <= 0.95 + 1e-12).all()
        assert season.catch.sum() <= asked.sum() * (1 + 1e-9)


@given(populations(), st.floats(0.0, 0.99), st.integers(0, 2**32))
def test_a_catch_within_the_limit_is_taken_exactly(population, pressure, seed):
    rules, schedule, numbers, _ = population
    rate = np.random.default_rng(seed).uniform(0, 1, len(schedule.selectivity))
    rate *= pressure * rules.catch_equation.highest_rate(0.95) / (rate @ schedule.selectivity).max()
    catch = rules.fish_at(rate, numbers, schedule).catch
    season = rules.take(catch, numbers, schedule)
    assert_allclose(season.catch, catch, rtol=1e-8, atol=1e-20)
    assert_allclose(season.rate, rate, rtol=1e-6, atol=1e-20)


@given(populations(), st.floats(1e-3, 10))
def test_every_fish_is_caught_dies_or_survives(population, greed):
    rules, schedule, numbers, k = population
    season = rules.take(np.full(len(schedule.selectivity), greed * k), numbers, schedule)
    m = schedule.natural_mortality
    caught = season.rate @ schedule.selectivity * season.available * season.exposure.allowed
    if rules.catch_equation is d.POPE:
        died = (numbers + numbers * np.exp(-m / 2) - caught) * (1 - np.exp(-m / 2))
    else:
        died = m * season.available
    assert_allclose(caught + died + season.survivors, numbers, rtol=1e-9)


@pytest.mark.parametrize("equation", [d.POPE, d.BARANOV])
@pytest.mark.parametrize("curve", [d.BevertonHolt, d.Ricker])
@pytest.mark.parametrize("recruit_age", [0, 3])
def test_fishing_at_f_msy_ends_at_msy(equation, curve, recruit_age):
    weight = np.linspace(0.1, 2, 8)
    selectivity = d.logistic(np.arange(8.0), 2, 1.5)[None]
    schedule = d.Schedule(
        np.full(8, 0.25), weight * (np.arange(8) > 2), selectivity, selectivity * weight
    )
    numbers = d.survivorship(np.exp(-schedule.natural_mortality), plus_group=True)
    biomass = [numbers @ schedule.spawning_weight]
    rules = d.Dynamics(curve.from_steepness(0.7, biomass[0], 1.0), equation, recruit_age)
    peak = d.maximum_sustainable_yield(rules, schedule, np.ones(1))
    for _ in range(400):
        season = rules.fish_at(np.array([peak.effort]), numbers, schedule)
        numbers, spawners = rules.renew(season.survivors, schedule, biomass, 1.0)
        biomass.append(spawners)
    around = d.equilibrium(rules, schedule, peak.effort * np.array([[0.999], [1], [1.001]]))
    assert peak.interior
    assert around.catch.argmax() == 1
    assert season.catch[0] == pytest.approx(around.catch[1], rel=1e-9)
    assert biomass[-1] == pytest.approx(around.spawning_biomass[1], rel=1e-9)


def test_replicates_on_a_leading_axis_match_single_runs():
    selectivity = np.array([[0.1, 0.6, 1.0], [1.0, 0.5, 0.1]])
    schedule = d.Schedule(np.full(3, 0.2), np.array([0, 1, 2.0]), selectivity, selectivity * 1.5)
    rules = d.Dynamics(d.BevertonHolt(100.0, 50.0), d.BARANOV, recruit_age=1)
    rng = np.random.default_rng(0)
    numbers, catches = rng.uniform(50, 100, (4, 3)), rng.uniform(0, 20, (6, 4, 2))
    together = d.project(rules, numbers, [schedule] * 6, catches).numbers[-1]
    for run in range(4):
        alone = d.project(rules, numbers[run], [schedule] * 6, catches[:, run]).numbers[-1]
        assert_allclose(together[run], alone)


@pytest.mark.parametrize("curve", [d.BevertonHolt, d.Ricker])
def test_steepness_is_the_share_of_r0_at_a_fifth_of_k(curve):
    assert_allclose(curve.from_steepness(0.6, 500.0, 40.0).recruits(np.array([100, 500])), [24, 40])


def test_the_harvest_limit_is_smooth_and_only_acts_near_itself():
    asked = np.linspace(0.9, 1.0, 100_001)
    taken = asked * allowed_share(asked, 0.95)
    assert (taken[asked < 0.949] == asked[asked < 0.949]).all()
    assert taken.max() <= 0.95 + 1e-15
    assert np.abs(np.diff(np.diff(taken) / 1e-6)).max() < 1e-3


@pytest.mark.parametrize(("start", "end"), [(0, 1), (0.1, 0.4), (0.3, 0.9), (0.6, 0.8)])
def test_the_share_alive_in_a_season_is_the_mean_over_it(start, end):
    f, m = np.array(0.7), np.array(0.3)
    smooth = quad(lambda t: np.exp(-(f + m) * t), start, end)[0]
    pulse = quad(lambda t: np.exp(-m * t - f * (t > 0.5)), start, end, points=[0.5])[0]
    assert d.BARANOV.alive(f, m, start, end) == pytest.approx(smooth / (end - start))
    assert d.POPE.alive(f, m, start, end) == pytest.approx(pulse / (end - start))


def test_baranov_catch():
    assert d.baranov_catch(1000, np.array([0.0, 0.3]), 0.2) == pytest.approx([0, 236.0816])


def test_selectivity_parameters_mean_what_they_say():
    assert_allclose(d.logistic(np.array([3.0, 5.0, -1e6]), 3, 2), [0.5, 0.95, 0])
    assert_allclose(d.gaussian(np.array([30.0, 35.0]), 30, 5), [1, np.exp(-0.5)])
    assert_allclose(d.lognormal(np.array([0, 4, 4 * np.e**0.3]), 4, 0.3), [0, 1, np.exp(-0.5)])
    assert_allclose(d.double_normal(np.array([3.0, 4, 9]), 4, 1, 5), np.exp([-0.5, 0, -0.5]))


def test_the_age_length_key_has_the_mean_and_sd_asked_for():
    lengths = np.arange(0.25, 80, 0.5)
    key = d.age_length_key(lengths, np.array([20.0, 45.0]), np.array([2.0, 4.0]))
    assert_allclose(key.sum(axis=0), 1)
    assert_allclose(lengths @ key, [20, 45])
    assert_allclose(lengths**2 @ key - [400, 2025], np.array([4, 16]) + 0.5**2 / 12, rtol=1e-6)

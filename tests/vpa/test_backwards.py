"""Cohort analysis and exact VPA from given inputs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks._cohorts import simulate
from fishstock import Composition, Fleet, InputError, Stock
from fishstock.dynamics import baranov_catch
from fishstock.vpa import adapt, cohort, exact, separable, xsa

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FAMILY = [cohort, exact, separable, xsa, adapt]


def plain_stock(catch, m, **changes):
    years, ages = range(2000, 2000 + len(catch)), range(1, 1 + len(catch[0]))
    fields = {"natural_mortality": pd.DataFrame(m, years, ages), "plus_group": False} | changes
    catch = pd.DataFrame(catch, years, ages)
    return Stock(name="Plain", years=years, ages=ages, catch_numbers=catch, **fields)


@given(
    shape=st.tuples(st.integers(2, 12), st.integers(2, 9)),
    most_f=st.sampled_from([0.01, 1.0, 5.0]),
    most_m=st.sampled_from([0.0, 0.3, 1.0, 3.0]),
    seed=st.integers(0, 10**6),
)
def test_exact_vpa_inverts_a_baranov_projection(shape, most_f, most_m, seed):
    rng = np.random.default_rng(seed)
    f, m = most_f * rng.uniform(1e-3, 1, shape), most_m * rng.uniform(0, 1, shape)
    numbers = 10 ** rng.uniform(2, 9, shape)
    for year in range(1, shape[0]):
        numbers[year, 1:] = (numbers * np.exp(-f - m))[year - 1, :-1]
    settings = exact.Settings(terminal_f=list(f[-1]), oldest_f=list(f[:, -1]))
    result = exact.fit(plain_stock(baranov_catch(numbers, f, m), m), settings)
    np.testing.assert_allclose(result.numbers, numbers, rtol=1e-10)
    np.testing.assert_allclose(result.fishing_mortality, f, rtol=1e-10)


def test_the_plus_group_and_the_time_of_spawning():
    truth = simulate()
    result = exact.fit(truth.stock, exact.Settings(**truth.true_inputs))
    np.testing.assert_allclose(result.numbers, truth.numbers, rtol=1e-10)
    np.testing.assert_allclose(result.timeseries["ssb"], truth.ssb, rtol=1e-10)
    np.testing.assert_allclose(result.timeseries["catch"], truth.stock.fleets["trawl"].catch)


def test_pope_by_hand_with_fishing_incomplete_and_complete():
    stock = plain_stock([[100, 50], [80, 60], [70, 40]], 0.2)
    given = cohort.Settings(terminal_f=0.4, oldest_f=0.5)
    for kind, oldest in (("incomplete", 60 * 0.7 / 0.5 / (1 - np.exp(-0.7))), ("complete", 84)):
        numbers = cohort.fit(stock, given.changed({"oldest_age": kind})).numbers
        assert numbers.loc[2001, 2] == pytest.approx(oldest)
        assert numbers.loc[2000, 1] == pytest.approx(oldest * np.exp(0.2) + 100 * np.exp(0.1))
    with pytest.raises(InputError, match="plus group"):
        cohort.fit(simulate().stock, cohort.Settings(oldest_age="complete"))


@pytest.mark.parametrize(
    ("m", "f", "status"), [(0.3, 1.0, "pass"), (0.4, 1.0, "warn"), (0.2, 1.3, "warn")]
)
def test_popes_range(m, f, status):
    stock = plain_stock([[10, 50], [10, 60]], m)
    result = cohort.fit(stock, cohort.Settings(terminal_f=f, oldest_f=f))
    assert result.check("pope_range").status == status
    assert "was given" in result.check("terminal_f").message


@pytest.mark.parametrize("method", [cohort, exact])
@pytest.mark.parametrize("oldest_age", ["incomplete", "complete"])
def test_sensitivities_are_the_derivatives(method, oldest_age):
    truth = simulate(10, 6, plus_group=False)
    catch = truth.stock.catch_numbers
    catch.iloc[5, -1] = 0
    stock, step = replace(truth.stock, catch_numbers=catch), 1e-6

    def run(f=1.0, m=1.0):
        inputs = {name: [f * v for v in values] for name, values in truth.true_inputs.items()}
        changed = replace(stock, natural_mortality=m * stock.natural_mortality)
        return method.fit(changed, method.Settings(**inputs, oldest_age=oldest_age))

    base = run()
    table = base.tables["sensitivity"]
    for name, other in (
        ("to_terminal_f", run(f=1 + step)),
        ("to_natural_mortality", run(m=1 + step)),
    ):
        slopes = np.log(other.numbers / base.numbers).to_numpy().ravel() / step
        np.testing.assert_allclose(table[name], slopes, atol=1e-5)
    assert table["cumulative_f"][0] == pytest.approx(np.trace(base.fishing_mortality))


@pytest.mark.parametrize("method", FAMILY)
def test_zero_catches_give_zero_f_and_finite_numbers(method):
    stock = simulate(14, 7, sd=0.2).stock
    catch = stock.catch_numbers
    cells = [(1965, 3), (1968, 6), (1970, 2), (1973, 3)]
    for cell in [*cells, (1962, 7)]:
        catch.loc[cell] = 0
    settings = separable.Settings(population="vpa") if method is separable else None
    result = method.fit(replace(stock, catch_numbers=catch), settings)
    assert np.isfinite(result.numbers).all().all()
    assert np.isfinite(result.timeseries).all().all()
    assert [result.fishing_mortality.loc[cell] for cell in cells] == [0] * 4
    assert all(result.numbers.loc[cell] > 0 for cell in cells)
    assert result.numbers.loc[1962, 7] == 0
    if method is not xsa:
        assert any("age 6 in 1968" in note for note in result.notes)


def test_a_cohort_never_caught_is_named():
    result = exact.fit(
        plain_stock([[9, 5, 2], [8, 6, 3], [0, 4, 2]], 0.2), exact.Settings(terminal_f=0.5)
    )
    assert any("No catch at all from the cohort of age 1 in 2002" in note for note in result.notes)
    assert result.check("last_recruits").status == "warn"


@pytest.mark.parametrize("method", FAMILY)
def test_missing_years_are_listed_and_point_to_mlvpa(method):
    stock = simulate(12).stock
    catch = stock.catch_numbers
    catch.loc[[1963, 1964]] = catch.loc[1967, 2] = np.nan
    for call in (method.fit, method.validate):
        with pytest.raises(InputError, match=r"1963-1964, 1967 \(age 2 in 1967\).*mlvpa"):
            call(replace(stock, catch_numbers=catch))


@pytest.mark.parametrize("method", [cohort, separable, xsa, adapt])
def test_ages_are_labels_and_not_positions(method):
    first, other = (method.fit(simulate(12, 7, first_age=age, sd=0.2).stock) for age in (0, 3))
    np.testing.assert_allclose(first.numbers, other.numbers, rtol=1e-9)
    assert list(other.numbers.columns) == list(range(3, 10))


def test_catch_in_mass_with_a_composition_gives_the_numbers():
    truth = simulate(10)
    catch = truth.stock.catch_numbers
    ages = Composition(values=catch.div(catch.sum(axis=1), axis=0), by="age")
    stock = replace(truth.stock, catch_numbers=None, compositions={"ages": ages})
    result = exact.fit(stock, exact.Settings(**truth.true_inputs))
    np.testing.assert_allclose(result.numbers, truth.numbers, rtol=1e-10)
    assert "derived from the catch in mass" in result.notes[0]
    pooled = exact.fit(stock.with_plus_group(6), exact.Settings(terminal_f=0.5))
    np.testing.assert_allclose(pooled.timeseries["catch"], result.timeseries["catch"])
    fleets = {**stock.fleets, "seine": Fleet(catch=stock.fleets["trawl"].catch)}
    unaged = replace(stock, fleets=fleets, compositions={"ages": replace(ages, fleet="trawl")})
    with pytest.raises(InputError, match="'seine' has no age composition"):
        exact.fit(unaged)


def test_pooling_keeps_the_catch_and_recovers_the_older_fish():
    truth = simulate()
    stock = truth.stock.with_plus_group(6)
    assert list(stock.catch_numbers[6]) == pytest.approx(
        truth.stock.catch_numbers.loc[:, 6:].sum(axis=1)
    )
    inputs = {"terminal_f": list(truth.f.iloc[-1, :5]), "oldest_f": list(truth.f[5])}
    result = exact.fit(stock, exact.Settings(**inputs))
    np.testing.assert_allclose(result.timeseries["ssb"], truth.ssb, rtol=1e-3)
    with pytest.raises(InputError, match="one of ages 2-8"):
        truth.stock.with_plus_group(9)


@pytest.mark.parametrize("name", ["anchovy", "hake", "pilchard"])
def test_the_bundled_stocks_run_on_default_settings(fitted, name):
    methods = ["cohort", "separable"] + ["xsa", "adapt"] * (name != "pilchard")
    middle = [fitted(name, method=method) for method in methods]
    assert all(result.converged for result in middle)
    ssb = np.array([result.timeseries["ssb"][1976] for result in middle])
    assert ssb.max() < 1.6 * ssb.min()

"""Data without noise give back the truth, whatever form they and the model take."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fishstock import AgeIndex, Fleet, Index
from fishstock.vpa import mlvpa
from tests.mlvpa.known import MATURITY, OLDER, RECRUITS, STEPS, WEIGHT, YEARS, F, Known, M, logistic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(stock, **settings):
    return mlvpa.fit(stock, mlvpa.Settings.parse(settings))


def assert_true(result, known, ssb=None):
    assert result.converged
    np.testing.assert_allclose(result.timeseries["ssb"], known.ssb if ssb is None else ssb, 5e-7)
    np.testing.assert_allclose(result.fishing_mortality, known.f, 1e-5, 1e-12)


DRIFTING = np.array([logistic(2.5 - 0.1 * year) for year in range(len(YEARS))])
BLOCKS = np.array([logistic(2.5) if y < 2006 else (STEPS + 1) / (STEPS + 3) / 0.75 for y in YEARS])


@pytest.mark.parametrize(
    ("curve", "settings"),
    [
        (logistic(1.5), {}),
        ((STEPS + 1) / (STEPS + 4), {"curve": "hyperbolic"}),
        (DRIFTING, {"curve": "drifting-logistic"}),
        (np.array([0.05, 0.6, 1.4, 1.2, 1, 1]), {"curve": "free"}),
        (BLOCKS, {"blocks": [{"start": 2000}, {"start": 2006, "curve": "hyperbolic"}]}),
    ],
    ids=["logistic", "hyperbolic", "drifting", "free", "blocks"],
)
def test_each_selectivity(curve, settings):
    known = Known(curve)
    assert_true(fit(known.stock, selectivity=settings), known)


@pytest.mark.parametrize(("first_age", "plus_group"), [(0, True), (1, False), (3, True)])
def test_any_first_age_with_or_without_a_plus_group(first_age, plus_group):
    known = Known(logistic(1.5), first_age=first_age, plus_group=plus_group)
    assert_true(fit(known.stock, use_effort=False), known)


def test_m_is_recovered_from_a_wrong_value():
    known = Known()
    result = fit(known.changed(natural_mortality=0.5), natural_mortality_scale="estimate")
    assert_true(result, known)
    assert result.estimates["value"]["natural_mortality"] == pytest.approx(M, 1e-6)


def test_catch_numbers_with_a_missing_year_and_a_missing_cell():
    known = Known()
    table = known.catch.copy()
    table.loc[2005], table.loc[2008, 2] = np.nan, np.nan
    result = fit(known.changed(compositions={}, catch_numbers=table), sample_size=500)
    assert_true(result, known)
    assert set(result.components) == {
        "composition.catch_numbers",
        "catch.numbers",
        "catch.mass",
        "effort",
    }
    assert any("2005 is fitted in mass" in note for note in result.notes)
    assert any("1 missing cell(s), in 2008" in note for note in result.notes)


def test_years_without_ages_and_ages_in_bins():
    known = Known()
    binned = known.catch[[0, 1, 2, 3]].assign(**{"4+": known.catch[4] + known.catch[5]})
    ages = known.composition(binned.drop([2003, 2004, 2009]))
    result = fit(known.changed(compositions={"ages": ages}))
    assert_true(result, known)
    assert any("no ages for 2003-2004, 2009" in note for note in result.notes)


def test_a_year_without_fishing_has_no_f():
    known = Known(f=np.where(np.array(YEARS) == 2007, 0, F))
    assert_true(fit(known.stock), known)


def test_spawning_after_some_of_the_years_deaths():
    known = Known()
    result = fit(known.changed(f_before_spawning=0.25, m_before_spawning=0.5))
    assert_true(result, known, known.numbers * np.exp(-known.f / 4 - M / 2) @ (MATURITY * WEIGHT))


def test_every_kind_of_index():
    known = Known()
    mean = known.numbers * (1 - np.exp(-known.z)) / known.z
    earlier = [OLDER[age - 1] * np.exp(M * age) for age in range(5, 0, -1)]
    autumn = known.numbers * np.exp(-0.75 * known.z)
    surveyed = np.column_stack([autumn[:, 1:3], autumn[:, 3:].sum(axis=1)]) * [0.1, 0.2, 0.3]
    indices = {
        "young": Index(
            values=pd.Series(0.01 * np.r_[earlier, RECRUITS], range(1994, 2013)),
            measures="recruitment",
            lag=1,
        ),
        "eggs": Index(values=pd.Series(known.ssb, YEARS)[-4:], measures="spawning_biomass"),
        "cpue": Index(
            values=pd.Series(0.2 * mean @ (logistic(1.5) * 1.2 * WEIGHT), YEARS),
            cv=pd.Series(0.2, YEARS),
        ),
        "echo": Index(
            values=pd.Series(3 * autumn @ WEIGHT, YEARS),
            measures="total_biomass",
            timing=(0.75, 0.75),
        ),
    }
    survey = AgeIndex(
        values=pd.DataFrame(2 * surveyed, YEARS, [1, 2, 3]),
        effort=pd.Series(2.0, YEARS),
        timing=(0.75, 0.75),
        plus_group=True,
    )
    result = fit(
        known.changed(indices=indices, age_indices={"net": survey}),
        use_effort=False,
        indices={"young": {"sd": 0.3}, "eggs": {"sd": 0.2, "catchability": 1}, "echo": {"sd": 0.2}},
        age_indices={"net": {"sd": 0.3}},
    )
    assert_true(result, known)
    assert result.objective == pytest.approx(0, abs=1e-8)
    found = result.estimates["value"].filter(like="catchability")
    np.testing.assert_allclose(found, [0.01, 1, 0.2, 3, 0.1, 0.2, 0.3], 1e-6)


def test_an_absolute_index_sets_the_scale_and_a_relative_one_does_not():
    known = Known()
    doubled = Index(values=pd.Series(2 * known.ssb, YEARS), measures="spawning_biomass")
    stock = known.changed(indices={"eggs": doubled})
    assert_true(fit(stock, indices={"eggs": {"sd": 0.05}}), known)
    absolute = fit(stock, sample_size=20, indices={"eggs": {"sd": 0.05, "catchability": 1}})
    assert np.median(absolute.timeseries["ssb"] / known.ssb) > 1.7


def test_an_index_sd_is_estimated_and_a_collapsed_one_fails():
    known = Known()
    errors = np.random.default_rng(0).normal(0, 0.25, len(YEARS))

    def with_errors(errors):
        values = pd.Series(known.ssb * np.exp(errors), YEARS)
        return fit(
            known.changed(indices={"eggs": Index(values=values, measures="spawning_biomass")})
        )

    assert with_errors(errors).estimates["value"]["index.eggs.sd"] == pytest.approx(
        errors.std(), 0.1
    )
    assert not with_errors(0 * errors).check("variance_collapsed").passed


def test_what_nothing_measures_is_held_near_the_typical_and_is_vague():
    known = Known()
    catch = known.fleet.catch.mask(known.fleet.catch.index == 2006)
    ages = known.composition(known.catch.drop([2006, 2013]))
    result = fit(known.changed(fleets={"trawl": Fleet(catch=catch)}, compositions={"ages": ages}))
    assert result.converged
    assert any("recruited in 2013" in note for note in result.notes)
    assert any("no catch or effort for 2006" in note for note in result.notes)
    cv = result.timeseries["recruits_se"] / result.timeseries["recruits"]
    assert cv[2013] > 0.65 > 3 * cv[2003]
    assert result.timeseries["f"][2006] == pytest.approx(F[6], 0.1)


def test_a_structural_zero_takes_no_fish_and_a_sampled_one_is_a_misfit():
    known = Known()
    table = known.catch.copy()
    table.loc[2004, 2] = 0
    stock = known.changed(
        fleets={"trawl": replace(known.fleet, catch=table @ (1.2 * WEIGHT))},
        compositions={"ages": known.composition(table)},
    )
    assert_true(fit(stock, zeros="structural"), known)
    assert fit(stock, zeros="sampled").objective > 100


def test_effort_cannot_set_the_scale_if_fishing_leaves_no_mark():
    known = Known(f=F / 1000)
    assert "no absolute index" in fit(known.stock).check("identified").message
    eggs = Index(values=pd.Series(known.ssb, YEARS), measures="spawning_biomass")
    stock = known.changed(indices={"eggs": eggs})
    assert_true(fit(stock, indices={"eggs": {"sd": 0.1, "catchability": 1}}), known)


@pytest.mark.parametrize(("share", "status"), [(1.0, "pass"), (0.8, "warn")])
def test_a_fit_to_numbers_says_when_it_misses_the_recorded_mass(share, status):
    known = Known()
    fleet = replace(known.fleet, catch=share * known.fleet.catch)
    stock = known.changed(catch_numbers=known.catch, fleets={"trawl": fleet})
    settings = mlvpa.Settings.parse({"catch_in": "numbers", "selectivity": {"curve": "logistic"}})
    check = mlvpa.fit(stock, settings).check("catch_mass")
    assert check.status == status
    assert ("25% more" in check.message) == (status == "warn")

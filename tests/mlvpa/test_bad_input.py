from dataclasses import replace

import pandas as pd
import pytest

import fishstock
from fishstock import AgeIndex, Fleet, Index, InputError
from fishstock.vpa import mlvpa
from fishstock.vpa.mlvpa.model import Model
from tests.helpers import noisy
from tests.mlvpa.known import YEARS, Known


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("catch_sd", 0, "catch_sd: must be above 0"),
        ("sample_size", -5, "sample_size: must be greater than 0"),
        ("catch_in", "numbers", "needs stock.catch_numbers"),
        ("composition", "age", "did you mean 'ages'"),
        ("indices.guanno.sd", 0.3, "did you mean 'guano'"),
        ("selectivity.parameters.slope", 1, "unknown parameter 'slope'"),
        ("selectivity.blocks.1.parameters.width", 1, "unknown parameter 'width'"),
        ("selectivity.blocks.1.start", 1940, "must be after 1950"),
        ("selectivity.blocks.0.start", 1955, "must start by 1950"),
        ("selectivity.full_from", 12, "among ages 0-7"),
    ],
)
def test_bad_settings_are_named(key, value, message):
    with pytest.raises(InputError, match=message):
        fishstock.load_project("pilchard", (), {f"mlvpa.{key}": value}).validate("mlvpa")


@pytest.mark.parametrize(("years", "unused"), [([1965, 1983], 1950), ([1950, 1962], 1964)])
def test_a_selectivity_block_outside_the_years_is_left_out_and_noted(years, unused):
    project = fishstock.load_project("pilchard", (), {"stock.years": years})
    notes = mlvpa.validate(project.stock, project.settings("mlvpa"))
    assert any(f"block that starts in {unused} is not used" in note for note in notes)
    (period,) = Model(project.stock, project.settings("mlvpa")).gear.periods
    assert period.years == project.stock.years
    assert period.curve == ("hyperbolic" if unused == 1950 else "logistic")


def test_a_spare_survey_is_used_only_when_asked_for():
    known = Known()
    survey = AgeIndex(values=pd.DataFrame(known.numbers, YEARS, known.ages), spare=True)
    stock = known.changed(age_indices={"net": survey})
    left, asked = (
        Model(stock, mlvpa.Settings.parse(given))
        for given in ({}, {"age_indices": {"net": {"use": True}}})
    )
    assert "age_index.net" in asked.data.keys() - left.data.keys()
    assert any("'net' is spare" in note for note in left.notes)


def test_a_stock_without_ages_is_told_what_it_lacks():
    with pytest.raises(InputError, match="needs the ages of the catch"):
        fishstock.load_project("horse-mackerel-2014").validate("mlvpa")


def test_ages_of_a_catch_of_zero_are_refused():
    known = Known()
    catch = known.fleet.catch.mask(known.fleet.catch.index == 2003, 0)
    with pytest.raises(InputError, match="ages for 2003, when the catch was zero"):
        mlvpa.validate(known.changed(fleets={"trawl": Fleet(catch=catch)}))


def test_everything_left_out_is_noted():
    known = Known(plus_group=True)
    effort = known.fleet.effort.mask(known.fleet.effort.index == 2002, 0)
    values = pd.DataFrame(1.0, range(2008, 2016), [3, 4, 5])
    values.loc[2010, 4] = 0
    stock = known.changed(
        fleets={"trawl": replace(known.fleet, effort=effort)},
        age_indices={"net": AgeIndex(values=values)},
    )
    notes = " ".join(mlvpa.validate(stock))
    for words in (
        "effort of 2002",
        "left out age 5",
        "2014-2015",
        "age 4: left out 1 zero(s), in 2010",
    ):
        assert words in notes


def test_one_fleets_effort_does_not_stand_for_two():
    known = Known()
    fleets = {"trawl": known.fleet, "line": Fleet(catch=pd.Series(1.0, YEARS))}
    stock = known.changed(fleets=fleets, compositions={}, catch_numbers=known.catch)
    assert any("effort of trawl is not used" in note for note in mlvpa.validate(stock))


def test_effort_is_not_counted_again_as_catch_per_effort():
    known = Known()
    rate = known.fleet.catch / known.fleet.effort
    stock = known.changed(
        indices={"cpue": Index(values=3 * rate), "other": Index(values=noisy(rate))}
    )
    (note,) = (note for note in mlvpa.validate(stock) if "not used" in note)
    assert "'cpue'" in note
    assert not any("not used" in n for n in mlvpa.validate(stock, mlvpa.Settings(use_effort=False)))

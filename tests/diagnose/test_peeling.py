from dataclasses import replace

import pandas as pd
import pytest

import fishstock
from benchmarks._faults import sound
from fishstock import Index, InputError, aspm
from fishstock.diagnostics.diagnosis.peeling import last_years, peel
from fishstock.methods import method
from tests.helpers import SMALL_SETTINGS, small_stock


def index(first, last, **options):
    years = range(first, last + 1)
    return Index(values=pd.Series(1.0, years), measures="spawning_biomass", **options)


@pytest.fixture(scope="module")
def mackerel_2014():
    project = fishstock.load_project("horse-mackerel-2014")
    return project.stock, project.settings("aspm")


def test_each_series_keeps_its_lead_or_delay():
    gappy = Index(values=pd.Series(1.0, [2001, 2005, 2009, 2016, 2019]))
    stock = small_stock(
        indices={
            "ahead": index(2000, 2020),
            "level": index(2000, 2019, cv=pd.Series(0.2, range(2000, 2020))),
            "late": index(2000, 2018),
            "ended": index(2000, 2017),
            "long_ended": index(2000, 2010),
            "gappy": gappy,
        }
    )
    cut = peel(stock, SMALL_SETTINGS, 3)
    assert cut.stock.years == range(2000, 2017)
    assert cut.stock.fleets["trawl"].catch.index[-1] == 2016
    assert {name: end for (_, name), end in last_years(cut.stock).items()} == {
        "ahead": 2017,
        "level": 2016,
        "late": 2015,
        "ended": 2016,
        "long_ended": 2010,
        "gappy": 2016,
    }
    assert cut.notes == ()


def test_a_series_with_too_few_years_left_goes_with_its_settings_and_a_note():
    stock = small_stock(indices={"old": index(2000, 2019), "new": index(2015, 2019)})
    settings = SMALL_SETTINGS.changed({"indices": {"new": {"weight": 2}}})
    assert "new" in peel(stock, settings, 2).stock.indices
    cut = peel(stock, settings, 3)
    assert list(cut.stock.indices) == ["old"]
    assert "'new' has too few years" in cut.notes[0]
    assert aspm.validate(cut.stock, cut.settings) == []


def test_catches_ahead_bring_no_observation_with_them():
    stock = small_stock(indices={"unusable_last": index(2000, 2021)})
    used = {("indices", "unusable_last"): 2020}
    cut = peel(stock, SMALL_SETTINGS, 3, catches_ahead=1, used=used)
    assert cut.stock.years[-1] == 2017
    assert last_years(cut.stock) == {("indices", "unusable_last"): 2017}


@pytest.mark.parametrize(
    ("years", "starts"),
    [(5, [1949, 1994, 1998, 2004, 2007]), (6, [1949, 1994, 1998, 2004]), (9, [1949, 1994])],
)
def test_residuals_and_blocks_are_cut_to_match(mackerel_2014, years, starts):
    cut = peel(*mackerel_2014, years)
    assert cut.settings.recruitment.residual_years == (1986, 2011 - years)
    assert [block.start for block in cut.settings.selectivity["demersal"].blocks] == starts
    assert len(cut.settings.selectivity["pelagic"].blocks) == 3
    aspm.validate(cut.stock, cut.settings)


def test_a_block_that_has_lost_its_samples_goes(mackerel_2014):
    stock, settings = mackerel_2014
    late = settings.changed({"selectivity": {"demersal": {"blocks": {"4": {"start": 2011}}}}})
    cut = peel(stock, late, 1)
    assert cut.settings.selectivity["demersal"].blocks[-1].start == 2004
    assert cut.notes == ("The selectivity of 'demersal' does not change in 2011.",)


def test_events_after_the_peel_go():
    stock = small_stock(indices={"survey": index(2000, 2019)})
    settings = SMALL_SETTINGS.changed(
        {
            "extra_mortality": [{"year": 2010}, {"year": 2017}],
            "indices": {"survey": {"catchability_changes": [{"start": 2018, "ramp_from": 2016}]}},
            "recruitment": {"residual_years": [2017, 2019]},
        }
    )
    kept = peel(stock, settings, 2).settings
    assert len(kept.extra_mortality) == 2
    assert kept.indices["survey"].catchability_changes
    assert kept.recruitment.residual_years == (2017, 2017)
    cut = peel(stock, settings, 3)
    assert [event.year for event in cut.settings.extra_mortality] == [2010]
    assert not cut.settings.indices["survey"].catchability_changes
    assert cut.settings.recruitment.residual_years is None
    assert len(cut.notes) == 3


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("mlvpa", {"selectivity": {"blocks": [{"start": 2000}, {"start": 2022}]}}),
        ("cohort", {"terminal_f": 0.3, "oldest_f": [0.3] * 24}),
        (
            "vpa",
            {
                "steps": [
                    "catch-curve",
                    {"procedure": "history", "years": [2020, 2022]},
                    {"procedure": "follow-cohorts", "year_classes": [2010, 2018]},
                ]
            },
        ),
    ],
)
def test_the_settings_of_a_vpa_still_fit_its_peel(name, table):
    stock, module = sound(1), method(name)
    settings = module.Settings.parse(table)
    cut = peel(stock, settings, 4)
    if name == "mlvpa":
        assert any("2022 is not used" in note for note in module.validate(cut.stock, settings))
    else:
        with pytest.raises(InputError):
            module.fit(cut.stock, settings)
    assert module.fit(cut.stock, cut.settings).timeseries.index[-1] == 2019


def test_a_peel_does_not_depend_on_the_years_taken_off():
    stock = sound(1)
    ((name, fleet),) = stock.fleets.items()
    doubled = replace(fleet, catch=fleet.catch.where(fleet.catch.index < 2022, 1.0))
    changed = replace(stock, fleets={name: doubled})
    settings = method("xsa").Settings()
    assert peel(changed, settings, 2).stock == peel(stock, settings, 2).stock
    assert peel(changed, settings, 1).stock != peel(stock, settings, 1).stock
    with pytest.raises(InputError, match="from 1 to 22"):
        peel(stock, settings, 23)

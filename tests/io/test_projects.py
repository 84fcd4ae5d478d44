from dataclasses import replace

import pandas as pd
import pytest

from fishstock import AgeIndex, Composition, Fleet, InputError, load_project, save_project
from tests.helpers import SMALL_SETTINGS, YEARS, edit, noisy, surveyed_stock


def line_of(path, text):
    return 1 + next(i for i, line in enumerate(path.read_text().splitlines()) if text in line)


def test_a_saved_project_loads_as_it_was(tmp_path):
    years = pd.Series(1.0, YEARS)
    at_age = pd.DataFrame({age: noisy(years, seed=age) for age in range(1, 7)})
    stock = surveyed_stock(cv=pd.Series(0.2, range(2000, 2021)), unit="eggs")
    stock = replace(
        stock,
        name='Ling "north" é',
        stock_weight=at_age,
        catch_numbers=at_age.mask(at_age > 1.15),
        f_ages=(2, 4),
        fleets={
            **stock.fleets,
            "Q1: beam/trawl": Fleet(effort=noisy(years)),
            "q1 beam trawl": Fleet(effort=years),
        },
        age_indices={
            "ibts": AgeIndex(
                values=at_age[[2, 3]], effort=years, timing=(0.1, 0.2), plus_group=True
            )
        },
        compositions={
            "ages": Composition(values=at_age, by="age", fleet="trawl", sample_size=years * 9)
        },
    )
    settings = SMALL_SETTINGS.changed({"k": {"lower": 5, "prior": {"mean": 9, "sd": 2}}})
    project = load_project(save_project(stock, tmp_path, {"aspm": settings}))
    assert project.stock == stock
    assert project.settings("aspm") == settings
    with pytest.raises(InputError, match="already exists"):
        save_project(stock, tmp_path)


def test_variants_and_overrides_apply_in_order():
    changes = {"aspm.recruitment.steepness": 0.8, "aspm.selectivity.demersal.blocks.1.start": 1995}
    project = load_project("horse-mackerel-2014", ["model-1", "revised-cpue"], changes)
    settings = project.settings("aspm")
    assert (settings.recruitment.steepness, settings.indices["autumn"].catchability) == (0.8, 1)
    assert [block.start for block in settings.selectivity["demersal"].blocks][:3] == [
        1949,
        1995,
        1998,
    ]
    assert project.stock.indices["cpue"].values[2003] == 0.8
    assert project.label == "model-1 + revised-cpue"


@pytest.mark.parametrize(
    ("old", "new", "variant", "message"),
    [
        ("sigma_r = 0.5", "sigmar = 0.5", (), "did you mean 'sigma_r'"),
        ("[biology]", "[biologie]", (), "did you mean 'biology'"),
        ("rate = 0.183", 'rate = "fast"', (), "biology.growth.rate: must be a number"),
        ("length_spread = 0.09", "length_spread = 9", (), "give a proportion"),
        ("format = 1", "format = 2", (), "upgrade fishstock"),
        ("[aspm.selectivity.midwater]", "[aspm.selectivity.midwter]", (), "unknown fleet"),
        ("sigma_r = 0.7", "sigma_r = -0.7", "test-d", "must be greater than 0"),
    ],
)
def test_a_fault_in_the_project_file_names_its_line(mackerel, old, new, variant, message):
    path = mackerel / "stock.toml"
    edit(path, old, new)
    with pytest.raises(InputError, match=rf"stock\.toml, line {line_of(path, new)}: .*{message}"):
        load_project(mackerel, variant).validate("aspm")


def test_invalid_toml_names_its_line(mackerel):
    edit(mackerel / "stock.toml", "plus_group = true", "plus_group = ")
    with pytest.raises(InputError, match=r"not valid TOML.*line 9"):
        load_project(mackerel)


def test_catches_outside_the_declared_years_are_noted():
    project = load_project("horse-mackerel-2014", overrides={"stock.years": [1949, 2010]})
    assert project.notes == ("The catches of 2011-2012 are outside stock.years, and not used.",)


def test_a_name_that_is_both_bundled_and_local_is_not_guessed(mackerel, monkeypatch):
    monkeypatch.chdir(mackerel.parent)
    mackerel.rename("horse-mackerel-2014")
    with pytest.raises(InputError, match="both a bundled data set and a project"):
        load_project("horse-mackerel-2014")
    assert load_project("./horse-mackerel-2014").path.resolve().is_relative_to(mackerel.parent)


def test_a_project_file_in_a_code_page_is_not_guessed_at(mackerel):
    path = mackerel / "stock.toml"
    path.write_bytes(path.read_text().replace("Cape", "Ставрида").encode("cp1251"))
    with pytest.raises(InputError, match="line 5: must be saved as UTF-8"):
        load_project(mackerel)

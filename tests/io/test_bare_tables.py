"""A lone table as a stock, and the units that tables state."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from fishstock import InputError, load_project, save_project
from fishstock.io.datasets import dataset_folder

NUMBERS = "year,1,2,3\n2001,100,50,20\n2002,90,60,10\n"
# Thousands of fish at 0.5, 1 and 2 kg.
MASS = "year,catch\n2001,140\n2002,125\n"
PROJECT = """format = 1
[stock]
name = "Cod"
catch_numbers = "numbers.csv"
[biology]
catch_weight = "biology.csv"
[fleets.trawl]
catch = "mass.csv"
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def files(**texts):
        usual = {"numbers": NUMBERS, "mass": MASS, "biology": "age,weight\n1,0.5\n2,1\n3,2\n"}
        for name, text in (usual | texts).items():
            Path(f"{name}.csv").write_text(text, encoding="utf-8")
        Path("stock.toml").write_text(PROJECT)

    return files


def test_a_command_on_a_bare_table_agrees_with_its_project(cli):
    flags = ["--natural-mortality", 0.2, "--terminal-f", 0.5, "--set", "cohort.steps=[]", "--json"]
    flags += ["--f-ages", "5-7", "--set", "cohort.full_ages=[5,7]"]
    table = dataset_folder("haddock-simulated") / "catch_numbers.csv"
    bare = json.loads(cli("cohort", table, *flags, "--set", "stock.plus_group=false").stdout)
    whole = json.loads(cli("cohort", "haddock-simulated", *flags).stdout)
    assert bare["estimates"]["recruits_final"] == whole["estimates"]["recruits_final"]
    assert set(bare["estimates"]) < set(whole["estimates"])


def test_nothing_is_assumed_in_silence(cli, write):
    write()
    project = load_project("numbers.csv")
    assert (project.stock.maturity, project.stock.natural_mortality) == (None, None)
    assert "Age 3 is taken as a plus group" in project.notes[0]
    assert "assumed: numbers in thousands" in project.notes[1]
    assert "Not given: biology.natural_mortality, biology.mat" in cli("check", "numbers.csv").stdout
    write(numbers="Catch in thousands\n" + NUMBERS.replace(",3", ",3+"))
    assert load_project("numbers.csv").notes == ()


def test_catches_and_indices_make_a_stock_without_ages(write):
    write(mass="year,Landings,CPUE,cpue_cv,price\n2001,5,2,0.1,9\n2002,6,1,0.2,9\n2003,,3,0.1,9\n")
    project = load_project("mass.csv")
    assert (project.stock.years, project.stock.has_ages) == (range(2001, 2003), False)
    assert project.stock.indices["CPUE"].cv.tolist() == [0.1, 0.2, 0.1]
    assert "mass.csv: passed over the column 'price'." in project.notes
    with pytest.raises(InputError, match=r"stock\.ages: is needed"):
        load_project("mass.csv", overrides={"biology.maturity": 1})


def test_files_in_overrides_are_found_from_the_current_folder(write, tmp_path):
    write(effort="year,hours\n2001,3\n2002,4\n", survey="year,effort,1,2\n2001,2,8,4\n")
    (tmp_path / "data").mkdir()
    Path("numbers.csv").rename("data/numbers.txt")
    Path("data/biology.csv").write_text("age,weight\n1,7\n2,7\n3,7\n")
    Path("data/m.csv").write_text("age,1,2,3\nM,0.4,0.3,0.2\n")
    changes = {"biology.stock_weight": Path("biology.csv"), "biology.natural_mortality": "m.csv"}
    changes |= {"fleets.fishery.effort": "effort.csv", "age_indices.q1.values": "survey.csv"}
    project = load_project("data/numbers.txt", overrides=changes)
    stock = project.stock
    assert (stock.stock_weight, stock.natural_mortality) == ((0.5, 1, 2), (0.4, 0.3, 0.2))
    assert stock.fleets["fishery"].effort.tolist() == [3, 4]
    assert stock.age_indices["q1"].effort.tolist() == [2]
    assert "Index 'q1' is divided by 'effort' of survey.csv." in project.notes


@pytest.mark.parametrize(
    ("texts", "changes", "message"),
    [
        ({"biology": "age,maturity\n1,0\n2,1\n3,1\n"}, {}, "unknown column 'catch_weight'"),
        ({"biology": "age,weight\n1,1\n2,\n3,1\n"}, {}, "biology.csv: .*age 2 has no value"),
        ({"biology": "age,weight\n1,1\n2,1\n"}, {}, "biology.csv: .*the stock's are 1-3"),
        ({"mass": MASS.replace("catch", "effort")}, {}, "mass.csv, line 1: unknown column"),
        ({}, {"fleets.trawl.effort": "mass.csv"}, "mass.csv, line 1: has no column"),
        (
            {"numbers": NUMBERS.replace(",3", ",3+")},
            {"stock.plus_group": False},
            r"numbers.csv, line 1, column 4: marks .* but stock\.plus_group is false",
        ),
        (
            {"survey": NUMBERS.replace(",3", ",3+")},
            {"age_indices.q1": {"values": "survey.csv", "plus_group": False}},
            r"survey.csv, line 1, column 4: .*age_indices\.q1\.plus_group is false",
        ),
    ],
)
def test_a_table_that_does_not_fit_its_key_is_refused(write, texts, changes, message):
    write(**texts)
    with pytest.raises(InputError, match=message):
        load_project(".", overrides=changes)


@pytest.mark.parametrize(
    "texts",
    [
        *({"mass": MASS.replace("catch", h)} for h in ("Catch (t)", "catch_tonnes", "catch [mt]")),
        {"mass": "Catch in tonnes, CPUE in kg/h and effort in thousands of hours\n" + MASS},
        {"mass": "Area G, 2000 t quota\n" + MASS},
        *({"numbers": f"Numbers {u}\n{NUMBERS}"} for u in ("('000)", "in thousands", "(×10³)")),
        {"numbers": f"Numbers (000s) and their sum of products (t)\n{NUMBERS}"},
        {"numbers": f"# Converted from millions\n{NUMBERS}"},
    ],
)
def test_units_that_agree_pass(write, texts):
    write(**texts)
    assert load_project(".").notes == ()


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"mass": MASS.replace("catch", "catch (kg)")}, "line 1, column 2: says 'kg', but units.b"),
        ({"mass": MASS.replace("catch", "catch ('000 t)")}, 'set units.biomass = "kt"'),
        ({"mass": MASS.replace("catch\n", "catch\n,kg\n")}, "says 'kg'"),
        ({"mass": "year,name,value,unit\n2001,trawl,1,t\n2002,trawl,1,kg\n"}, "line 3, column 4"),
        ({"mass": MASS.replace("catch", "catch (lb)")}, "says 'lb'; convert"),
        ({"mass": MASS.replace("catch", "catch (thousands)")}, "but a mass is needed"),
        ({"numbers": f"Catch at age, in millions\n{NUMBERS}"}, "line 1, column 1: says 'millions'"),
        ({"numbers": f"Catch at age (tonnes)\n{NUMBERS}"}, "but a count of fish is needed"),
        ({"biology": "age,weight_g\n1,500\n2,1000\n3,2000\n"}, 'set units.weight = "g"'),
    ],
)
def test_units_that_disagree_are_refused(write, texts, message):
    write(**texts)
    with pytest.raises(InputError, match=f"{next(iter(texts))}.csv.*{message}"):
        load_project(".")


def test_a_bare_table_sets_a_unit_only_if_nothing_else_has(write):
    write(numbers=f"Millions of fish\n{NUMBERS}")
    assert load_project("numbers.csv").stock.units.numbers == "millions"
    with pytest.raises(InputError, match=r"units\.numbers is 'thousands'"):
        load_project("numbers.csv", overrides={"units.numbers": "thousands"})


@pytest.mark.parametrize("command", ["check", "cohort", "xsa", "compare", "simulate", "refpoints"])
def test_products_out_by_a_thousand_stop_every_command(cli, write, command):
    write(biology="age,weight\n1,500\n2,1000\n3,2000\n")
    run = cli(command, ".")
    assert run.exit_code == 2
    assert "typically 1,000 times the catch in mass" in run.stderr
    assert 'units.weight = "g"' in run.stderr


def test_weights_in_two_units_are_refused_and_doubtful_ones_noted(write, tmp_path):
    write()
    with pytest.raises(InputError, match="stock_weight: is typically 1,000 times the catch weight"):
        load_project(".", overrides={"biology.stock_weight": [500, 1000, 2000]})
    heavy = replace(load_project(".").stock, fleets={}, catch_weight=[500, 1000, 2000])
    assert "at most 2000 kg a fish" in load_project(save_project(heavy, tmp_path / "x")).notes[0]
    write(mass=f"{MASS}2003,125000\n", numbers=f"{NUMBERS}2003,90,60,10\n")
    assert load_project(".").notes[0].startswith("In 2003, catch numbers × weights differ")

"""Reading, checking and writing Lowestoft and SAM files."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks._cohorts import simulate
from fishstock import InputError, load_project, save_project
from fishstock.io.conversion import convert
from tests.helpers import edit

FILES = {
    "stock.idx": "A test stock\n1\nLA.DAT\ncn.txt\ncw.txt\nsw.txt\nnm.txt\nmo.txt\n"
    "****\n****\ntun.txt\n",
    "la.dat": "Landings\n1 1\n2001 2003\n1 3\n5\n140\n28\n-1\n\n2004 data to be added\n",
    "cn.txt": "Numbers\n1 2\n2001 2003#years\n1 3\n1\n100\t50 20\n10 0 1e1 99\nNA -9 4\n",
    "cw.txt": "Weights\n1 3\n2001 2003\n1 3\n2\n.5 1 2\n",
    "sw.txt": "Stock weights\n1,4\n2001,2004\n1,3\n1\n1,2,3\n1,,3\n1,2,3,\n4,5,6",
    "nm.txt": "M\n1 5\n2001 2003\n1 3\n3\n0.2\n0.3\n",
    "mo.txt": "Maturity\n1 6\n2001 2003\n1 3\n5\n0.5\n0.6\n0.7\n",
    "tun.txt": "Tuning\n101\nTrawl\n2002 2004\n1 1 0 1\n1 2 # 3 is a plus group\n10 5 4 3\n"
    "20 0 -1 3\n-1 1 1 1\n\nnot used\nEgg survey\n2001 2002\n1 1 0 0\n-1 -1\n2 700\n1 -1\n",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name, text in FILES.items():
        (tmp_path / "in" / name).write_bytes(text.replace("\n", "\r\n").encode())
    return tmp_path / "in"


def add_discards(folder):
    (folder / "dn.txt").write_text("Discards\n1 22\n2001 2003\n1 3\n2\n100 0 0\n")
    (folder / "dw.txt").write_text("Their weights\n1 23\n2001 2003\n1 3\n2\n0.1 -1 -1\n")
    edit(folder / "stock.idx", "****", "dw.txt\ndn.txt")


def test_untidy_files_are_read_and_what_is_passed_over_is_noted(folder):
    project = load_project(folder)
    stock = project.stock
    assert stock == load_project(folder / "stock.idx").stock
    np.testing.assert_array_equal(
        stock.catch_numbers, [[100, 50, 20], [10, 0, 10], [np.nan, np.nan, 4]]
    )
    np.testing.assert_array_equal(stock.fleets["fishery"].catch, [140, 28, np.nan])
    assert (stock.natural_mortality, stock.catch_weight) == (0.2, (0.5, 1, 2))
    assert np.isnan(stock.stock_weight.loc[2002, 2])
    assert list(stock.maturity.loc[2002]) == [0.6] * 3
    np.testing.assert_array_equal(stock.age_indices["Trawl"].effort, [10, 20, np.nan])
    np.testing.assert_array_equal(stock.age_indices["Trawl"].values.loc[2003], [0, np.nan])
    eggs = stock.indices["Egg survey"]
    assert (eggs.values.to_dict(), eggs.measures) == ({2001: 350}, "spawning_biomass")
    notes = " ".join(project.notes)
    for words in (
        "1 surplus column",
        "1 surplus row",
        "declares 1 fleet(s) but holds 2",
        "not used",
    ):
        assert words in notes


def test_landings_and_discards_add_up(folder):
    add_discards(folder)
    stock = load_project(folder).stock
    assert list(stock.catch_numbers.loc[2001]) == [200, 50, 20]
    assert list(stock.catch_weight.loc[2001]) == pytest.approx([0.3, 1, 2])
    assert np.isnan(stock.catch_numbers.loc[2003, 1])
    assert stock.fleets["fishery"].catch[2001] == pytest.approx(150)
    pooled = stock.with_plus_group(2)
    assert pooled.catch_parts["landings"].weight.loc[2001, 2] == pytest.approx(90 / 70)


def test_a_folder_without_an_index_file_goes_by_the_codes(folder):
    named = load_project(folder).stock
    (folder / "stock.idx").unlink()
    assert replace(load_project(folder).stock, name=named.name) == named


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("cn.txt", "50 20", "-5 20", r"cn.txt, line 6: the row for 2001: -5 is not an amount"),
        ("cn.txt", "50 20", "50", r"cn.txt, line 6: .* has 2 values, but needs 3"),
        ("cn.txt", "50 20", "5,5 20", r"line 6: .*'5,5' is not a number; write decimal points"),
        ("cn.txt", "100\t50 20", "100\t\t20\t7", r"line 6: the row for 2001 has a blank cell"),
        ("cn.txt", "NA -9 4", "", r"cn.txt, line 7: the rows end after 2"),
        ("cn.txt", "2001 2003", "2003 2001", r"line 3: must give the first and last year"),
        ("cw.txt", "\n2\n", "\n4\n", r"cw.txt, line 5: the format flag"),
        ("cw.txt", "Weights\n1 3", "Weights\n1 2", r"cw.txt: has the same type code, 2, as cn.txt"),
        ("la.dat", "-1\n", "", r"la.dat, line 9: the row for 2003: 'data' is not a number"),
        (
            "mo.txt",
            "0.6",
            "60",
            r"mo.txt: biology.maturity: year 2002, age 1: must be a proportion",
        ),
        ("stock.idx", "nm.txt", "mn.txt", r"stock.idx, line 7: unknown file 'mn.txt'"),
        ("tun.txt", "1 1 0 1", "1 1 3 9", r"tun.txt, line 5: the period in the year"),
        ("tun.txt", "1 1 0 0", "1 1 0", r"tun.txt, line 12: the fleet 'Egg survey' must go on"),
        ("tun.txt", "2002 2004", "2002 2009", r"tun.txt, line 11: .*'not' is not a number"),
    ],
)
def test_faults_name_the_file_and_line(folder, file, old, new, message):
    edit(folder / file, old, new)
    with pytest.raises(InputError, match=message):
        load_project(folder)


def test_several_index_files_are_not_guessed_between(folder):
    (folder / "other.idx").write_text(FILES["stock.idx"])
    with pytest.raises(InputError, match=r"name one of other.idx, stock.idx"):
        load_project(folder)


def test_check_reports_ranges_gaps_zeros_and_sums_of_products(cli, folder):
    found = json.loads(cli("check", folder, "--json").stdout)
    assert (found["years"], found["ages"], found["catch_numbers_total"]) == (
        [2001, 2003],
        [1, 3],
        194,
    )
    assert found["sum_of_products"]["ratio"] == pytest.approx({"2001": 1, "2002": 25 / 28})
    problems = " ".join(found["problems"])
    for words in (
        "more than 5% in 2002",
        "Catch at age: 2 cells are missing (age 1-2 in 2003)",
        "Catch at age: 1 cell is zero (age 2 in 2002)",
        "'Trawl': year 2004 is outside",
        "'Trawl': 2004 has a catch but no effort",
        "biology.stock_weight: 1 cell is missing (age 2 in 2002)",
    ):
        assert words in problems
    assert "Check the units" in cli("check", folder, "--set", "units.weight=g").stdout


@pytest.mark.parametrize("to", ["project", "lowestoft", "sam"])
@pytest.mark.parametrize("source", ["files", "simulated", "anchovy", "haddock-simulated"])
def test_conversion_loses_nothing(folder, tmp_path, source, to):
    add_discards(folder)
    if source == "simulated":
        source = save_project(simulate(6, sd=0.1, biomass=True).stock, tmp_path / "simulated")
    project = load_project(folder if source == "files" else source)
    assert convert(project, tmp_path / "out", to=to) == []
    back = load_project(tmp_path / "out")
    assert back.stock == project.stock
    assert back.tables() == project.tables()


@pytest.mark.parametrize("to", ["lowestoft", "sam"])
def test_the_written_files_stand_without_their_sidecar(folder, tmp_path, to):
    add_discards(folder)
    stock = load_project(folder).stock
    convert(load_project(folder), tmp_path / "out", to=to)
    (tmp_path / "out" / "fishstock.toml").unlink()
    back = load_project(tmp_path / "out").stock
    assert (back.age_indices, back.indices) == (stock.age_indices, stock.indices)
    assert back.catch_numbers.equals(stock.catch_numbers)
    np.testing.assert_allclose(back.catch_parts["discards"].numbers.loc[2001], [100, 0, 0])


def test_convert_never_overwrites(cli, folder, tmp_path):
    assert cli("convert", folder, "--out", tmp_path / "out").exit_code == 0
    assert (tmp_path / "out" / "stock.toml").is_file()
    assert "already exists" in cli("convert", folder, tmp_path / "out").stderr
    assert "did you mean 'sam'" in cli("convert", folder, tmp_path / "x", "--to", "sa").stderr


def test_a_variant_that_reads_other_tables_is_converted_with_them(cli, tmp_path):
    assert cli("convert", "hake", tmp_path).exit_code == 0
    adjusted = load_project(tmp_path, "adjusted").stock
    assert adjusted == load_project("hake", "adjusted").stock != load_project(tmp_path).stock


def test_fleets_beyond_the_declared_count_are_spare_except_in_sam_files(folder, tmp_path):
    edit(folder / "tun.txt", "-1 -1\n", "1 1\n")
    project = load_project(folder)
    assert [index.spare for index in project.stock.age_indices.values()] == [False, True]
    for to, spare in (("lowestoft", True), ("sam", False)):
        convert(project, tmp_path / to, to=to)
        assert load_project(tmp_path / to).stock == project.stock
        (tmp_path / to / "fishstock.toml").unlink()
        assert load_project(tmp_path / to).stock.age_indices["Egg survey"].spare == spare


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("tun.txt", "T\n101\nTrawl\n2002 2004\n1 1 0 1\n1 2\n10 5 4 3\n20 0", "line 8: the row"),
        ("cn.txt", "N\n1 2\n1 1000000000\n1 3\n3\n1\n", "line 3: .*limit of 2,000 years"),
        ("cn.txt", "N\n1 2\n2001 2003\n1e30 1e30\n3\n1\n", "line 4: .*limit of 300 ages"),
        ("cn.txt", "N\n1 2\n2001 2003\n1 3\n3\n" + "1" * 10**5 + "x", "line 6: .*not a number"),
        ("tun.txt", "ICA\n1 1 2\n'YEAR' 'VPA' 'INDEX'\n1e308 1 5\n", "line 4: .*with its year"),
        ("fishstock.toml", "fleets = 1", "line 1: fleets: must be a table"),
    ],
    ids=["cut short", "years", "ages", "long word", "year of an index", "sidecar"],
)
def test_a_mangled_file_is_refused_with_its_line(folder, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}, {message}"):
        load_project(folder)


def test_a_title_in_other_units_is_noted(folder):
    edit(folder / "sw.txt", "Stock weights", "Stock weights (g)")
    assert "The title of sw.txt says 'g', but units.weight is 'kg'." in load_project(folder).notes

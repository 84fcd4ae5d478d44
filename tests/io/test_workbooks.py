"""A workbook as a stock, and what spreadsheets do to a table."""

import datetime
import re
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from fishstock import AgeIndex, InputError, load_project
from fishstock.io.hauls import read_hauls
from fishstock.io.tables import read_table
from fishstock.vpa import xsa

CATCH = [["year", 1, 2, "3+"], [2001, 100, 50.5, 20], [2002, 90, 60, 1.234]]
BIOLOGY = [
    ["Age", "M", "Maturity", "Weight (kg)"],
    [1, 0.2, 0, 0.5],
    [2, 0.2, 1, 1],
    [3, 0.2, 1, 2],
]


@pytest.fixture
def book(tmp_path):
    def write(sheets, change=None):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for name, rows in sheets.items():
            page = made.create_sheet(name)
            for row in rows:
                page.append(row)
        if change:
            change(made)
        made.save(tmp_path / "cod.xlsx")
        return tmp_path / "cod.xlsx"

    return write


def test_sheets_are_known_by_their_names_and_need_no_settings(book):
    project = load_project(
        book(
            {
                "Catch at age": [["Numbers in millions"], *CATCH],
                "BIOLOGY": BIOLOGY,
                "catch": [
                    ["year", "Trawl", "line", "Total"],
                    [2001, 1e5, 4e4, 1],
                    [2002, 1e5, 1, 1],
                ],
                "effort": [["fleet", 2001, 2002], ["trawl", 7, 8]],
                "Survey IBTS": [["year", "effort", 1, "2+"], [2002, 2, 8, 4]],
                "indices": [["year", "line", "line CV"], [2001, 3, "20%"]],
                "lengths line": [["year", "10-15", "15+", "sample size"], [2001, 1, 3, 50]],
                "scratch": [["anything"]],
                "maturity": [["age", "value"], [1, 1], [2, 1], [3, 1]],
            },
            lambda made: setattr(made["maturity"], "sheet_state", "hidden"),
        )
    )
    stock = project.stock
    assert (stock.name, stock.ages, stock.units.numbers) == ("cod", range(1, 4), "millions")
    assert (stock.maturity, stock.stock_weight) == ((0, 1, 1), (0.5, 1, 2))
    assert list(stock.fleets) == ["Trawl", "line"]
    assert stock.fleets["Trawl"].effort.tolist() == [7, 8]
    survey, index = stock.age_indices["IBTS"], stock.indices["line"]
    assert (survey.effort[2002], survey.plus_group) == (2, True)
    assert (index.cv[2001], index.fleet) == (0.2, "line")
    assert stock.compositions["line"].sample_size[2001] == 50
    notes = " ".join(project.notes)
    for words in (
        "sheet 'scratch'",
        "hidden sheet 'maturity'",
        "column 'Total'",
        "whole year",
        "Trawl + line",
    ):
        assert words in notes


def test_settings_and_variants_as_people_type_them(book):
    settings = [
        ["Setting", "Value"],
        ["stock.name", 2024],
        ["stock.f_ages", "1-2"],
        ["# a remark", "x"],
        ["biology.natural_mortality", "0,3"],
        ["biology.maturity", "0, 0.5, 1"],
        ["age_indices.ibts.timing", "[0.1, 0.2]"],
        ["age_indices.ibts.spare", True],
        ["units.weight", None],
        ["cohort.steps", '{ procedure = "average" }'],
        ["cohort.steps", '{ procedure = "history" }'],
    ]
    variants = [
        ["variant", "key", "value"],
        ["revised", "stock.catch_numbers", "ages revised"],
        [None, "biology.natural_mortality", 0.4],
    ]
    revised = [*CATCH[:2], [2002, 1, 2, 3]]
    sheets = {"settings": settings, "variants": variants, "ages revised": revised}
    path = book({"catch": CATCH, "survey IBTS": CATCH, **sheets})
    project = load_project(path)
    stock = project.stock
    assert (stock.name, stock.f_ages, stock.natural_mortality) == ("2024", (1, 2), 0.3)
    assert (stock.maturity, stock.compositions) == ((0, 0.5, 1), {})
    assert (stock.age_indices["ibts"].timing, stock.age_indices["ibts"].spare) == ((0.1, 0.2), True)
    assert len(project.settings("cohort").steps) == 2
    other = load_project(path, "revised").stock
    assert (other.catch_numbers.loc[2002, 3], other.natural_mortality) == (3, 0.4)


def test_a_sheet_that_the_settings_name_is_not_counted_twice(book):
    settings = [["key", "value"], ["fleets.trawl.catch", "catch"]]
    path = book({"settings": settings, "catch": [["year", "catch"], [2001, 5], [2002, 6]]})
    assert list(load_project(path).stock.fleets) == ["trawl"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["stock.f_agse", "[1, 2]"]], "cell B2: stock.f_agse: .*did you mean 'f_ages'"),
        ([["stock.f_ages", datetime.datetime(2024, 2, 1)]], "cell B2: stock.f_ages: is a date"),
        ([["stock.f_ages", "[1, 2"]], "cell B2: stock.f_ages: is not a list"),
        ([["units.weight", "g"], ["units.weight", "kg"]], "cell B3: units.weight: is set more"),
        ([[None, 3]], "cell B2: a value needs a key"),
        ([["stock.plus_group", False]], "'catch', cell D1: marks the last age as a plus group"),
        ([["biology.maturity", "ogive"]], "unknown sheet 'ogive'"),
    ],
)
def test_a_bad_setting_names_its_cell(book, rows, message):
    with pytest.raises(InputError, match=message):
        load_project(book({"settings": [["key", "value"], *rows], "catch": CATCH}))


def test_a_setting_does_not_replace_a_sheet_in_silence(book):
    settings = [["key", "value"], ["biology.natural_mortality", 0.3]]
    project = load_project(book({"settings": settings, "catch": CATCH, "M": CATCH}))
    assert project.stock.natural_mortality == 0.3
    assert "natural_mortality is used, and not the sheet 'M'" in project.notes[0]


def test_one_quantity_on_two_sheets_is_refused(book):
    path = book({"catch": CATCH, "biology": BIOLOGY, "maturity": [["age", "p"], [1, 1]]})
    with pytest.raises(InputError, match=r"'maturity': gives biology.maturity, as the sheet 'bio"):
        load_project(path)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("C2", "=SUM(1,2)", "cell C2: year 2001: '=SUM.1,2.' is a formula with no saved value"),
        ("C2", "#DIV/0!", "cell C2: year 2001: '#DIV/0!' is a spreadsheet's error"),
        ("C2", datetime.datetime(2024, 5, 1), "cell C2: year 2001: .* is a date"),
        ("C1", datetime.datetime(2024, 10, 15), "cell C1: '2024-10-15' is a date.*10-15"),
        ("C2", "1,234", "cell C2: year 2001: '1,234' could be a decimal"),
        ("F3", 7, "cell F3: '7' is in a column with no heading"),
        ("B2:C2", None, "cell C2: year 2001: is merged"),
        ("B2:B3", None, "cell B3: year 2002: is merged"),
    ],
)
def test_what_a_spreadsheet_did_to_a_cell_is_named(book, cell, value, message):
    def change(made):
        if value is None:
            made["data"].merge_cells(cell)
        else:
            made["data"][cell] = value

    with pytest.raises(InputError, match=f"cod.xlsx, sheet 'data', {message}"):
        read_table(book({"data": CATCH}, change)).bins()


@pytest.mark.parametrize(("saved", "expected"), [(b"3", 3), (b"0", None)])
def test_a_formula_gives_its_saved_value_unless_that_is_a_stand_in(book, tmp_path, saved, expected):
    path = book({"data": [*CATCH[:2], [2002, "=1+2", 1, 1]]})
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % saved, old.read(name)))
    table = read_table(tmp_path / "saved.xlsx")
    if expected is None:
        with pytest.raises(InputError, match=r"cell B3: .* is a formula with no saved value"):
            table.ages()
    else:
        assert table.ages().loc[2002, 1] == expected


def test_merged_titles_and_labels_and_numbers_kept_as_text(book):
    rows = [["Catch at age"], ["Year", "Age"], [None, 1, 2, 3], [2001, 100, "50,5", 20], CATCH[2]]
    long = [["year", "age", "n"], [2001, 1, 5], [None, 2, 6], [2002, 1, 7], [None, 2, 8]]

    def merge(made):
        for area in ("A1:D1", "A2:A3", "B2:D2"):
            made["wide"].merge_cells(area)
        for area in ("A2:A3", "A4:A5"):
            made["long"].merge_cells(area)

    path = book({"wide": rows, "long": long}, merge)
    wide, long = (read_table(path.with_name(f"cod.xlsx#{s}")).ages() for s in ("WIDE", "long"))
    assert wide.to_numpy().tolist() == [[100, 50.5, 20], [90, 60, 1.234]]
    assert long.to_numpy().tolist() == [[5, 6], [7, 8]]


def test_hauls_keep_their_numbers_beside_decimal_commas_and_never_share_a_catch(book):
    rows = [
        ["year", "vessel", "catch", "effort"],
        [2001, "A", 1.234, "1,5"],
        [None, None, 2, "2,5"],
    ]

    def merge(*areas):
        return lambda made: [made["log"].merge_cells(area) for area in areas]

    table = read_hauls(book({"log": rows}, merge("A2:A3", "B2:B3"))).table
    assert table.to_numpy().tolist() == [[2001, "A", 1.234, 1.5], [2001, "A", 2, 2.5]]
    assert read_hauls(book({"log": rows}, merge("C2:C3"))).faults["catch"][0] == 3


def test_a_project_file_can_name_a_sheet(book, tmp_path):
    book({"numbers": CATCH, "life": BIOLOGY})
    (tmp_path / "stock.toml").write_text(
        'format = 1\n[stock]\nname = "Cod"\ncatch_numbers = "cod.xlsx#numbers"\n'
        '[biology]\nmaturity = "cod.xlsx#life"\n'
        'stock_weight = { file = "cod.xlsx#life", column = "M" }\n'
    )
    stock = load_project(tmp_path).stock
    assert (stock.maturity, stock.stock_weight) == ((0, 1, 1), (0.2, 0.2, 0.2))
    assert stock.catch_numbers.loc[2002, 3] == 1.234


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
        ("open.ods", b"PK\x03\x04", "save it as plain .xlsx"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0", "has a password"),
        ("text.xlsx", b"year,1,2", "cannot be read as a workbook"),
    ],
)
def test_other_formats_are_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load_project(tmp_path / name)


def test_a_workbook_that_unpacks_to_too_much_is_not_opened(book):
    path = book({"catch": CATCH})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(51_000_000))
    with pytest.raises(InputError, match="unpacks to more than the limit of 50 MB"):
        load_project(path)


def test_init_writes_a_stock_with_its_settings_and_variants(cli, tmp_path):
    path = tmp_path / "mine.xlsx"
    assert cli("init", "hake", path).exit_code == 0
    for variant in ((), "adjusted", "constant-selectivity"):
        mine, bundled = load_project(path, variant), load_project("hake", variant)
        assert (mine.stock, mine.notes) == (bundled.stock, ())
        assert mine.settings("aspm") == bundled.settings("aspm")
    assert "already exists" in cli("init", "anchovy", path).stderr
    assert cli("convert", path, tmp_path / "back").exit_code == 0
    back = load_project(tmp_path / "back" / "stock.toml", "adjusted")
    assert back.stock == load_project("hake", "adjusted").stock


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_template_that_is_partly_filled_in_can_be_assessed(cli, tmp_path):
    path, haddock = tmp_path / "mine.xlsx", load_project("haddock-simulated").stock
    assert cli("init", "template", path, "--years", "1975-1990", "--ages", "1-12").exit_code == 0
    assert "has no data" in cli("check", path).stderr
    made = openpyxl.load_workbook(path)
    for line, (year, numbers) in enumerate(haddock.catch_numbers.iterrows(), start=7):
        for age, value in numbers.items():
            made["catch_numbers"].cell(line, age + 1, value)
            made["biology"].cell(age + 2, 2, 0.2)
            if 3 <= age <= 8:
                made["survey"].cell(line, age + 2, value / haddock.fleets["trawl"].effort[year])
    made.save(path)
    stock = load_project(path).stock
    assert (stock.years, stock.maturity, stock.fleets) == (haddock.years, None, {})
    filled = stock.age_indices["survey"].values.loc[1979:1988, 3:8]
    trimmed = replace(stock, age_indices={"survey": AgeIndex(values=filled)})
    found, expected = (xsa.fit(s, xsa.Settings()) for s in (stock, trimmed))
    pd.testing.assert_frame_equal(found.numbers, expected.numbers)

"""Ordinary files and slips that could be read as something else without a word."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from fishstock import InputError, load_project, load_result

NUMBERS = "year,1,2,3+\n2001,100,50,20\n2002,90,60,10\n2003,80,55,15\n"
YEARS = pd.Index([2001, 2002, 2003], name="year")
AT_AGE = pd.DataFrame([[100, 50, 20], [90, 60, 10], [80, 55, 15]], YEARS, ["1", "2", "3+"])


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("numbers.csv").write_text(NUMBERS)


def by_year(name, heading):
    cells = [f"{year}" + ",0.5" * len(heading.split(",")) for year in YEARS]
    Path(name).write_text("\n".join([f"year,{heading}", *cells]))
    return name


def workbook(sheets):
    with pd.ExcelWriter("cod.xlsx") as book:
        for name, table in sheets.items():
            pd.DataFrame(table, YEARS).to_excel(book, sheet_name=name)
    return "cod.xlsx"


def converted(cli, *arguments):
    run = cli("convert", *arguments, "out", "--to", "project")
    assert run.exit_code == 0, run.stderr
    return load_project("out").stock


def test_an_example_that_is_typed_over_says_what_is_left_of_it(cli):
    cli("init", "hake", "mine.xlsx")
    assert load_project("mine.xlsx").notes == ()
    book = openpyxl.load_workbook("mine.xlsx")
    for sheet in ("catch", "effort", "indices", "ages"):
        for row in book[sheet].iter_rows(min_row=3):
            row[0].value += 30
    book["settings"]["B2"] = "My cod"
    book.save("mine.xlsx")
    project = load_project("mine.xlsx")
    assert (project.stock.name, project.stock.years) == ("My cod", range(1994, 2015))
    assert "not the catches of the example 'hake'" in project.notes[0]
    assert "has its stock.description, stock.source, compare.references" in project.notes[0]


def test_an_example_with_ages_pooled_or_years_cut_is_still_the_example(cli):
    converted(cli, "haddock-simulated", "--years", "1982-1986", "--plus-group", 8)
    assert not [note for note in load_project("out").notes if "example" in note]


def test_index_files_give_their_index_and_its_cv_whatever_they_are_called(cli):
    first, second = by_year("trawl 2.v1.csv", "catch,CPUE,cv"), by_year("eggs.csv", "total,se")
    stock = converted(cli, "numbers.csv", "--index-file", first, "--index-file", second)
    assert list(stock.indices) == ["trawl_2_v1", "eggs"]
    assert stock.indices["trawl_2_v1"].cv.tolist() == [0.5] * 3
    assert (
        "passed over the column 'se'" in cli("check", "numbers.csv", "--index-file", second).stdout
    )


def test_surveys_on_the_sheets_of_one_workbook_are_named_after_them(cli):
    book = workbook({"Q1": AT_AGE, "Q3": AT_AGE})
    flags = ["--survey-file", f"{book}#Q1", "--survey-file", f"{book}#Q3"]
    assert list(converted(cli, "numbers.csv", *flags).age_indices) == ["Q1", "Q3"]


@pytest.mark.parametrize(
    ("flag", "heading", "message"),
    [
        ("--effort-file", "cpue", "unknown column 'fishery_effort'"),
        ("--index-file", "catch", "needs just one column that is an index"),
        ("--index-file", "cpue,survey", "it has 'cpue', 'survey'"),
        ("--index-file", "1,2", "with --survey-file"),
    ],
)
def test_a_file_given_to_the_wrong_flag_is_refused(cli, flag, heading, message):
    run = cli("check", "numbers.csv", flag, by_year("data.csv", heading))
    assert run.exit_code == 2
    assert message in run.stderr


def test_effort_goes_to_the_only_fleet_whatever_its_name(cli):
    effort = by_year("days.csv", "days")
    stock = converted(
        cli, workbook({"catch": {"trawl": 5}, "canum": AT_AGE}), "--effort-file", effort
    )
    assert {name: f.effort.tolist() for name, f in stock.fleets.items()} == {"trawl": [0.5] * 3}
    run = cli("check", "horse-mackerel-2014", "--effort-file", effort)
    assert "--effort-file: does not say which fleet" in run.stderr


@pytest.mark.parametrize(
    ("heading", "message"),
    [("Mean length", "unknown column 'stock_weight'"), ("size (cm)", "a weight is needed")],
)
def test_lengths_are_not_taken_for_weights(heading, message):
    Path("a.csv").write_text(f"age,{heading}\n1,20\n2,30\n3,35\n")
    with pytest.raises(InputError, match=message):
        load_project("numbers.csv", overrides={"biology.stock_weight": "a.csv"})


@pytest.mark.parametrize("axis", ["at length", "by year class"])
def test_a_title_can_show_that_a_table_is_not_by_year_and_age(axis):
    Path("a.csv").write_text(f"Catch {axis}\n{NUMBERS}")
    with pytest.raises(InputError, match=f"line 1, column 1: says '{axis}'"):
        load_project("a.csv")


def test_missing_biology_names_its_flag(cli):
    assert "with --natural-mortality" in cli("cohort", "numbers.csv").stderr


def test_what_describes_an_index_is_not_another_index():
    project = load_project(by_year("a.csv", "catch,cpue,cpue_stderr,cpue low,Egg survey"))
    assert list(project.stock.indices) == ["cpue", "Egg survey"]
    assert "Index 'Egg survey' is taken to measure exploitable biomass" in project.notes[-1]
    sheets = dict.fromkeys(("canum", "survey Q1", "survey Q1 CV", "Survey weights"), AT_AGE)
    stock = load_project(workbook({**sheets, "index": {"a": 1, "Catch": 2, "std error": 1}})).stock
    assert (list(stock.age_indices), list(stock.indices)) == (["Q1"], ["a"])


def test_fleets_that_may_be_something_else_are_noted():
    catch = {"trawl": [5, 6, 7], "line": [1, 2, 1], "Combined": 1, "Norway": [6, 8, 8]}
    project = load_project(workbook({"catch": catch, "effort": {"days": 3}}))
    assert "Combined" not in project.stock.fleets
    assert "the fleet 'Norway' is the sum of the others" in project.notes[-1]
    assert "cod.xlsx: the effort of 'days' goes with no catch" in " ".join(project.notes)


@pytest.mark.parametrize(("cells", "whole"), [("50%,30%,20%", 1), ("50,30,19.9", 100)])
def test_shares_given_as_the_catch_in_numbers_are_noted(cells, whole):
    Path("a.csv").write_text("\n".join(["year,1,2,3+", *(f"{year},{cells}" for year in YEARS)]))
    assert f"sums to {whole} in every year" in load_project("a.csv").notes[-1]


def test_a_footnoted_first_year_across_is_not_taken_for_the_names_of_the_rows():
    Path("a.csv").write_text("series,2001a,2002,2003\ncpue,9.5,8.1,7.7\n")
    with pytest.raises(InputError, match="line 1, column 2: '2001a' is not a year"):
        load_project("numbers.csv", overrides={"indices.a.values": "a.csv"})


def test_a_table_as_the_lowestoft_programs_print_it():
    Path("a.csv").write_text(
        "Table 1 Catch numbers at age Numbers*10**-6\nYEAR,2001,2002\nAGE,,\n1,100,90\n2,50,60\n"
        "+gp,20,10\nTOTALNUM,170,160\nTONSLAND,140,125\nSOPCOF %,100,100\n"
    )
    stock = load_project("a.csv").stock
    assert (stock.catch_numbers.loc[2002].tolist(), stock.units.numbers) == (
        [90, 60, 10],
        "millions",
    )


def test_a_setting_for_a_survey_that_was_renamed_names_the_survey(cli):
    flags = ["--survey-file", "numbers.csv", "--set", "age_indices.number.timing=[0,0.1]"]
    assert "did you mean 'numbers'?" in cli("check", "numbers.csv", *flags).stderr


def test_the_blank_rows_of_a_template_are_not_reported_as_gaps(cli):
    cli("init", "template", "a.xlsx", "--years", "2000-2004", "--ages", "1-3")
    book = openpyxl.load_workbook("a.xlsx")
    for row in (4, 5, 6):
        for sheet, columns in (("catch_numbers", "BCD"), ("catch", "B"), ("survey", "C")):
            for column in columns:
                book[sheet][f"{column}{row}"] = row
    book.save("a.xlsx")
    text = cli("check", "a.xlsx").stdout
    assert "3 years in 2001-2003, ages 1-1" in text
    assert "missing" not in text


def test_a_saved_fit_is_not_paired_with_inputs_that_were_edited_since(cli):
    cli("cohort", "haddock-simulated", "--out", "fit", "--no-report")
    file = Path("fit/inputs/stock.toml")
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert load_result("fit").stock.natural_mortality == 0.2
    file.write_text(file.read_text().replace("natural_mortality = 0.2", "natural_mortality = 0.4"))
    for command in ("refpoints", "project", "diagnose"):
        assert "stock.toml: was changed after the fit was saved" in cli(command, "fit").stderr
    assert cli("cohort", "fit").exit_code == 0


@pytest.mark.parametrize("command", ["recruit", "refpoints"])
def test_advice_from_a_bare_catch_at_age_asks_for_an_assessment(cli, command):
    assert "assess it first with --out DIR" in cli(command, "numbers.csv").stderr

import datetime

import openpyxl
import pandas as pd
import pytest

from fishstock import InputError, glm
from fishstock.io.hauls import read_hauls

PLAIN = "year,area,catch,effort\n2001,east,1250.5,2\n2001,west,,3\n2002,west,0,1.5\n"


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8", **options):
        (tmp_path / "hauls.csv").write_text(text, encoding=encoding, newline="")
        return read_hauls(tmp_path / "hauls.csv", **options)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.replace(",", " , "),
        PLAIN.replace("1250.5", '"1,250.5"').replace(",,", ",n/a,"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace("effort\n", "effort\n,,(kg),(h)\n").replace("2002", "２００２"),
        "Logbook of the year,,,\n\n" + PLAIN + ",,,\nTotal,,1250.5,6.5\n",
        PLAIN.replace("2002,", "# a comment\nyear,area,catch,effort\n2002,"),
    ],
)
def test_the_same_table_is_read_however_it_was_saved(read, text):
    expected = read(PLAIN).table.reset_index(drop=True)
    assert expected["catch"].fillna(-1).tolist() == [1250.5, -1, 0]
    found = read(text, "utf-16").table.reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[(c, "2003-08-23") for c in ("2003-08-23", "23/08/2003", "8/23/2003", "23.8.03")],
        *[(c, "2003-08-23") for c in ("23-Aug-03", "Sat 23rd August 2003", "Aug 23, 2003")],
        *[(c, "2003-08-23") for c in ("20030823", "37856")],
        *[(c, "2003-08-23 14:30") for c in ("2003-08-23T14:30:00+02:00", "23/8/2003 2:30 PM")],
    ],
)
def test_dates_as_people_write_them(read, cell, expected):
    assert read(f"date;catch\n{cell};1\n").table["date"].item() == pd.Timestamp(expected)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("14:30", 14.5),
        ("14h30", 14.5),
        ("12:15 am", 0.25),
        ("2 pm", 14),
        ("1430", 14.5),
        ("14.5", 14.5),
    ],
)
def test_times_become_hours(read, cell, hours):
    assert read(f"time,catch\n{cell},1\n").table["time"].item() == hours


def test_dates_that_could_be_either_way_round_are_not_guessed(read):
    text = "date,catch,effort\n01/02/2003,1,1\n03/04/2004,2,1\n"
    with pytest.raises(InputError, match=r"line 2, column 'date'.*--date-order"):
        glm.validate(read(text))
    assert list(read(text, date_order="mdy").table["date"].dt.month) == [1, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",0,1.5", ",0", "line 4: has 3 cells"),
        (",0,1.5", ",0,1,5", "line 4: has 5 cells"),
        ("2002,west,0", "\n\n2002,west,O", "line 6, column 'catch'.*'O' is not a number"),
        (",0,", ",inf,", "line 4, column 'catch'"),
        (",1.5", ",-1", "line 4, column 'effort'.*negative"),
        ("area", "catch", "appears more than once"),
        ("year,area,catch,effort\n", "", "needs a heading row"),
    ],
)
def test_a_fault_is_named_with_its_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        glm.validate(read(PLAIN.replace(old, new)))


def test_a_quote_that_swallows_rows_is_refused(read):
    text = 'year,catch,remark\n2001,1,"torn\n2001,2,\n2002,3,net 5"\n2002,4,\n'
    with pytest.raises(InputError, match="line 2: has a quote"):
        read(text)


def test_a_bad_cell_matters_only_in_a_column_that_is_used(read):
    hauls = read("year,Catch (kg),effort,depth\n2001,1,1,50\n2002,2,1,5O\n2002,3,1,70\n")
    assert glm.validate(hauls) == []
    with pytest.raises(InputError, match=r"line 3, column 'depth'.*factor\(depth\)"):
        glm.validate(hauls, glm.Settings(formula="year + depth"))


def test_a_workbook_is_read_like_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "time", "catch"])
    book.active.append([datetime.date(2003, 8, 2), datetime.time(14, 30), 1.234])
    book.create_sheet("other").append(["nothing"])
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(InputError, match=r"log\.xlsx#Sheet"):
        read_hauls(tmp_path / "log.xlsx")
    table = read_hauls(tmp_path / "log.xlsx", sheet="Sheet").table
    assert table.loc[2].tolist() == [pd.Timestamp("2003-08-02"), 14.5, 1.234]


@pytest.mark.parametrize("effort", ["2", "1.5"])
def test_ices_rectangles_are_labels_and_not_powers_of_ten(read, effort):
    table = read(f"rectangle,catch,effort\n30E5,1E2,{effort}\n03E6,2.5e1,1\n").table
    assert table["rectangle"].tolist() == ["30E5", "03E6"]
    assert table["catch"].tolist() == [100, 25]

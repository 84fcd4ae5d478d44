import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fishstock import InputError
from fishstock.io.tables import read_table

CLEAN = "year,trawl,line\n2001,1234.5,0\n2002,,7\n"


def read(tmp_path, content):
    path = tmp_path / "catch.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        ("Prises, côte sud\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "sep=;\nYear;Trawl;LINE\n2001;1.234,5;0\n2002;NA;7\n",
        "year\ttrawl\tline\n2001\t1 234,5\t0\n2002\t-\t7\n",
        "year  trawl  line\n2001  1234.5  0\n2002  NA  7\n",
        '# landings\nyear,trawl,line,note\n2002,n/a,7,late\n\n,,,\n2001,"1,234.5",0,\nTotal,1,7,\n',
        ",year,trawl,line,\n0,2001.0,1.2345e3,0,\n1,2002.0,,7,\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    table = read(tmp_path, content)
    assert table.column("trawl").index.tolist() == [2001, 2002]
    assert_array_equal(table.column("trawl"), [1234.5, np.nan])
    assert_array_equal(table.column("line"), [0, 7])


def test_rows_passed_over_are_noted(tmp_path):
    assert read(tmp_path, CLEAN + "Total,1,7\n").notes == [
        "catch.csv: passed over line 4, 'Total'."
    ]


def test_headings_of_bins(tmp_path):
    table = read(tmp_path, "year,a2,Age 1,3 +,Total,Remarks\n2001,2,1,3,6,checked\n")
    assert table.ages().to_dict("list") == {1: [1], 2: [2], 3: [3]}
    assert list(read(tmp_path, "year,10–15,15 - 20\n2001,1,2\n").bins()) == ["10-15", "15-20"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1234.5", "-1"), "line 2, column 'trawl': year 2001: -1 is negative"),
        (
            CLEAN.replace("1234.5", "12x"),
            "line 2, column 'trawl': year 2001: '12x' is not a number",
        ),
        (CLEAN.replace("1234.5", "inf"), "not a number"),
        (CLEAN.replace("1234.5", "1e999"), "too large"),
        (CLEAN.replace("1234.5", "1234,5"), "line 2: has 4 cells, but the heading has 3"),
        (CLEAN.replace("2002,,7", "2002,7"), "line 3: has 2 cells"),
        (CLEAN.replace("2002", "2001"), "line 3: year 2001 is also on line 2"),
        (CLEAN.replace("2002", "2002/3"), "'2002/3' is not a year"),
        (CLEAN.replace("line", "Trawl"), "appears more than once"),
        (CLEAN.replace("trawl", "trawls"), "did you mean 'trawls'"),
        (CLEAN.replace("year", "season"), "a column called 'year'"),
        ("year;trawl\n2001;1.234\n2002;900\n", "could be a decimal or a whole number"),
        ("year;trawl\n2001;1.5\n2002;2,5\n2003;3.5\n", "line 3.*decimal mark"),
        ("year,trawl\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04\x14\x00", "not a text file"),
    ],
)
def test_a_bad_table_names_the_file_place_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"catch.csv.*{message}"):
        read(tmp_path, content).column("trawl")

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fishstock import InputError
from fishstock.io.column_names import NAMES
from fishstock.io.tables import read_table

CLEAN = "year,trawl,line\n2001,1234.5,0\n2002,,7\n"


def read(tmp_path, content, by="year"):
    path = tmp_path / "catch.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, by)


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
        (CLEAN.replace("year", "year class"), "a column called 'year'"),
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


AT_AGE = {1: [97, 32, 8], 2: [1729.5, 2800, 640], 3: [60, 0, 11]}
WIDE = "year,1,2,3\n2001,97,1729.5,60\n2002,32,2800,0\n2003,8,640,11\n"
BODY = WIDE.partition("\n")[2]
TURNED = "age,2001,2002,2003\n1,97,32,8\n2,1729.5,2800,640\n3,60,0,11\n"
LONG = "".join(f"{2001 + i},{age},{n}\n" for age in AT_AGE for i, n in enumerate(AT_AGE[age]))


@pytest.mark.parametrize(
    "content",
    [
        *(f"{corner},1,2,3\n{BODY}" for corner in ("", "Year/Age", "age", "Année", "Рік")),
        f"YEAR,Age 1,AGE_2,a3+\n{BODY}",
        f"year,X1,2 yr,X3\n{BODY}",
        f"year,1,2,+gp\n{BODY}",
        f"year,1e+00,2e+00,3 and older\n{BODY}",
        f"Year,Age,,\n,1,2,3\n{BODY}",
        f",Age (years),,\nYear,1,2,3\n{BODY}",
        f"year,1,2,3\n,('000),('000),('000)\n{BODY}",
        f"Table 4. Catch at age\nYears,2001,2003\n\n{WIDE}\nSource: logs, 2004\n* provisional\n",
        WIDE.replace("2003", "2003*") + "Mean,45.7,1723,23.7\n",
        '"1" "2" "3"\n' + BODY.replace(",", " "),
        WIDE.replace("\n", "\n---,---,---,---\n", 1),
        "year 1 2 3\n" + BODY.replace(",", " ").replace(".", ","),
        TURNED,
        "Age,Year,,\n" + TURNED.replace("age", ""),
        TURNED.replace("age", "year"),
        TURNED.replace("age", "").replace(",200", ",X200"),
        TURNED.replace("\n1,", "\nAge 1,").replace("\n3,", "\n3+,") + "Total,1,2,3\nA remark\n",
        TURNED.replace("\n", ",9\n").replace("2003,9", "2003,Total"),
        "stock," + TURNED.rstrip().replace("\n", "\ncod,"),
        f"year,age,value\n{LONG}",
        "year,variable,value\n" + re.sub(r"(?m)^(\d+),", r"\1,age", LONG),
        f"Year,Age,Numbers\n{LONG}2001,Total,1886.5\n",
        "year,age,data,unit,iter\n" + LONG.replace("\n", ",unique,1\n"),
        "year,age,weight,catch_numbers\n" + re.sub(r"(?m)^(\d+,\d),", r"\1,0.5,", LONG),
        "slot,year,age,data\n"
        + "".join(f"{slot},{row}\n" for slot in ("m", "catch.n") for row in LONG.split()),
    ],
)
def test_a_table_at_age_reads_the_same_in_any_layout(tmp_path, content):
    table = read(tmp_path, content).ages(*NAMES["catch_numbers"])
    assert (table.to_dict("list"), list(table.index)) == (AT_AGE, [2001, 2002, 2003])


@pytest.mark.parametrize(
    "content",
    [
        "year,2001,2002\ntrawl,1234.5,\nline,0,7\n",
        "Fleet,Unit,2001,2002\nTrawl,t,1234.5,-\nLine,t,0,7\nTotal,t,1234.5,7\n",
        "year,name,value\n2001,trawl,1234.5\n2001,line,0\n2002,Trawl,NA\n2002,line,7\n",
        "gear,year,catch,cv\ntrawl,2001,1234.5,1\ntrawl,2002,,1\nline,2001,0,1\nline,2002,7,1\n",
        "year,trawl,line,remark\n2001,1234.5,0,a;b\n2002,,7,c;d\n",
        "year,Trawl (t),line_t\n2001,1234.5,0\n2002,,7\n",
    ],
)
def test_named_series_read_the_same_in_any_layout(tmp_path, content):
    table = read(tmp_path, content)
    assert_array_equal(table.column("trawl"), [1234.5, np.nan])
    assert table.column("line").to_dict() == {2001: 0, 2002: 7}


def test_names_in_different_years_are_not_run_together(tmp_path):
    table = read(tmp_path, "year,survey,value\n2001,spring,5\n2002,autumn,9\n2003,spring,6\n")
    assert table.column("spring").to_dict() == {2001: 5, 2003: 6}
    with pytest.raises(InputError, match="choose from autumn"):
        table.column("values", or_only=True)


@pytest.mark.parametrize(
    "content",
    [
        "Age,Maturity,M\n1,0%,0.4\n2,35%,0.3\n3+,100%,0.2\n",
        "age,1,2,3+\nmaturity,0,0.35,1\nM,0.4,0.3,0.2\n",
        "quantity,a1,a2,a3+\nmaturity,0,0.35,1\nM,0.4,0.3,0.2\n",
        "age,name,value\n1,maturity,0\n2,maturity,0.35\n3+,maturity,1\n1,m,0.4\n",
        "1,2,3+\n0,0.35,1\n",
    ],
)
def test_a_table_by_age_in_any_layout(tmp_path, content):
    table = read(tmp_path, content, "age")
    assert table.column("maturity", or_only=True).to_dict() == {1: 0, 2: 0.35, 3: 1}
    assert table.reading.plus_group


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('year,n\n2001,640\n2002,"1,729"\n2003,"2,800"\n2004,"3,000"\n', 1729),
        ("year;n\n2001;640\n2002;1.729\n2003;2.800\n2004;3.000\n", 1729),
        ("year\tn\n2001\t640\n2002\t1,729\n", 1729),
        ("year\tn\n2001\t640\n2002\t1.729\n", None),
        ("year;n\n2001;640\n2002;1,729\n", None),
        ('year,n\n2001,2\n2002,"1,729"\n', None),
    ],
)
def test_a_separator_is_taken_for_thousands_only_on_evidence(tmp_path, content, expected):
    table = read(tmp_path, content)
    if expected is None:
        with pytest.raises(InputError, match=r"line 3.*could be a decimal"):
            table.column("n")
    else:
        assert table.column("n")[2002] == expected
        assert "to be whole" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,1,2,3\n1,5,6,7\n2,5,6,7\n3,5,6,7\n", "line 1: needs a heading row"),
        (",1,2,3\n1,5,6,7\n2,5,6,7\n3,5,6,7\n", "line 1: needs a heading row"),
        ("year,79,80,81\n1,5,6,7\n2,5,6,7\n3,5,6,7\n", "line 1: could have its years down or"),
        ("year,2001,2002\n2001,5,6\n2002,5,6\n", "line 1: could have its years down or"),
        (BODY, "needs a heading row"),
        (f"cohort,1,2,3\n{BODY}", "needs a heading row"),
        (TURNED.replace("age", "year class"), "needs a heading row"),
        (f"year,1,2+,3\n{BODY}", "line 1, column 3: only the oldest age"),
        (f"year,1,2,older\n{BODY}", "line 1, column 4: 'older' is not an age"),
        (f"year,1,2,3-5\n{BODY}", "line 1, column 4: '3-5' is not an age"),
        (f"year,1,2,15-Oct\n{BODY}", "line 1, column 4: '15-Oct' is a date"),
        (f"year,X0.10,X10.15,X15.20\n{BODY}", "column 2: 'X0.10' is not an age"),
        (f"year,10cm,11cm,12cm\n{BODY}", "line 1, column 2: is by length"),
        (f"year,length,value\n{LONG}", "line 2, column 2: is by length"),
        (f"Year,Length,,\n,1,2,3\n{BODY}", "line 2, column 2: is by length"),
        (TURNED.replace("age", "length"), "line 2, column 1: is by length"),
        (f"year,1,2,400\n{BODY}", "limit of 300 ages"),
        (WIDE + "year,3,2,1\n2004,1,2,3\n", "line 5: begins a second table"),
        (WIDE + ",137,5169.5,71\n", "line 5, column 1: has no year"),
        (WIDE.replace("2003", "9003"), "limit of 2,000 years"),
        (TURNED.replace("2800", "2,800"), "line 3: has 5 cells"),
        (TURNED.replace("2800", "many"), r"line 3, column 3: year 2002 \(2\): 'many' is not"),
        (TURNED.replace("2003", "2002"), "line 1, column 4: year 2002 is also in column 3"),
        (f"year,age,value\n{LONG}2002,2,5\n", "line 11: year 2002 at 2 is also on line 6"),
        (f"year,age,value\n{LONG},2,5\n", "line 11, column 1: has no year"),
    ],
)
def test_what_is_ambiguous_is_never_guessed(tmp_path, content, message):
    with pytest.raises(InputError, match=f"catch.csv.*{message}"):
        read(tmp_path, content).ages()


def test_years_that_could_be_ages_are_read_down_their_column_with_a_note(tmp_path):
    table = read(tmp_path, "year,1,2\n1,5,6\n2,7,8\n")
    assert table.ages().loc[1].tolist() == [5, 6]
    assert table.notes == ["catch.csv: took 1-2 as the years and 1-2 as the ages."]


def test_a_pair_that_a_long_table_lacks_is_missing_and_not_zero(tmp_path):
    table = read(tmp_path, "year,age,value\n" + LONG.replace("2002,3,0\n", ""))
    assert np.isnan(table.ages().loc[2002, 3])
    assert "missing, not 0" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (WIDE + "Total,137,5169.5,71\n", None),
        (WIDE + "Total,9,9,9\n", None),
        (WIDE.replace(",32,", ",320,") + "Total,137,5169.5,71\n", "line 5, column 2 is 137, but"),
        (TURNED.replace(",32,", ",320,") + "Sum,1886.5,2832,659\n", "its cells sum to 3120"),
    ],
)
def test_a_total_that_disagrees_with_its_cells_is_noted(tmp_path, content, note):
    table = read(tmp_path, content)
    table.ages()
    assert [note in found for found in table.notes if "the total" in found] == [True] * bool(note)

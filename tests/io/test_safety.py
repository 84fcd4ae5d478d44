"""Limits, names that stay text, and files that run no code."""

import csv
import io
import json
import pickle
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishstock import InputError, load_project, load_result, save_project, save_result
from fishstock.io.hauls import read_hauls
from fishstock.io.tables import csv_text, read_table, unguarded
from tests.helpers import small_stock, small_truth

FORMULA = '=HYPERLINK("x","y")'
START = 'format = 1\n[stock]\nname = "x"\nyears = [2000, 2001]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "ages = [0, 1000000000]", "line 5: stock.ages: must run upwards over 2 to 300"),
        (START + f"ages = [0, {10**40}]", "stock.ages: must run"),
        (START + f"ages = [{10**40}, {10**40 + 5}]", "stock.ages: cannot be above 999"),
        (START.replace("2001", "2000000000"), "stock.years: must run upwards over 2 to 2000"),
        (START + "ages = " + "[" * 5000 + "]" * 5000, "nested beyond the limit of 32"),
        (START + "a." * 40 + "a = 1", "nested beyond the limit"),
        (START + "a." * 100_000 + "a = 1", "nested beyond the limit"),
        (START + "ages = " + "9" * 5000, "is not valid TOML"),
        (START + "#" * 5_000_001, "larger than the limit of 5 MB"),
    ],
    ids=range(9),
)
def test_a_project_file_beyond_a_limit_is_refused(tmp_path, text, message):
    (tmp_path / "stock.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_project(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year" + ",1" * 2500, "line 1: has more than the limit of 2,500 columns"),
        ("year,n\n" + "1,1\n" * 200_001, "has more than the limit of 200,000 rows"),
        ("year,n\n2001," + "9" * 200_000, "line 2: cannot be read"),
    ],
    ids=range(3),
)
def test_a_table_beyond_a_limit_is_refused(tmp_path, text, message):
    (tmp_path / "big.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "big.csv")


@pytest.mark.parametrize(("read", "size"), [(load_project, 50), (read_hauls, 500)])
def test_a_file_beyond_its_limit_is_not_read(tmp_path, read, size):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(size * 10**6 + 1)
    with pytest.raises(InputError, match=f"larger than the limit of {size} MB"):
        read(tmp_path / "big.csv")


@given(st.text("'=+-@ \t1.a,\"", max_size=5))
def test_text_in_csv_is_no_formula_and_reads_back(text):
    table = pd.DataFrame({text: [text], "kind": pd.Categorical([text]), "n": [-1.5]})
    rows = list(csv.reader(io.StringIO(csv_text(table.set_axis(pd.Index([text], name=text))))))
    assert [list(map(unguarded, row)) for row in rows] == [
        [text, text, "kind", "n"],
        [text, text, text, "-1.5"],
    ]
    for cell in rows[0] + rows[1]:
        if cell.lstrip()[:1] in tuple("=+-@"):
            float(cell)


def test_a_saved_result_holds_no_formula_and_loads_unchanged(tmp_path):
    result = small_truth()
    result = replace(result, tables={"names": pd.DataFrame({"@head": [FORMULA, "'-x", "-1"]})})
    save_result(result, tmp_path, report=False)
    assert (tmp_path / "tables" / "names.csv").read_text().startswith("'@head\n\"'=HYP")
    assert load_result(tmp_path) == result


def test_a_workbook_holds_no_formula_and_loads_unchanged(tmp_path):
    stock = small_stock(name=FORMULA, description="+1", source="@a\nb\x07")
    path = save_project(stock, tmp_path / "stock.xlsx")
    cells = [cell for page in openpyxl.load_workbook(path) for row in page for cell in row]
    assert FORMULA in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    assert load_project(path).stock == stock


@pytest.fixture
def trap(tmp_path, monkeypatch):
    """A module, and a pickle, that leave a file behind if they are ever run."""
    sprung = tmp_path / "sprung"
    (tmp_path / "trap.py").write_text(f"open({str(sprung)!r}, 'w')\ndef rule(known): return 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    yield b"ctrap\nrule\n" + pickle.STOP
    assert not sprung.exists()


@pytest.mark.parametrize(
    "rule",
    [
        '{ kind = "custom", function = "trap.py:rule" }',
        '{ kind = "trap.py:rule" }',
        '{ function = "trap.rule" }',
        '{ file = "trap.py", function = "rule" }',
        '"trap.py:rule"',
    ],
)
def test_a_project_cannot_name_code_to_run(cli, trap, tmp_path, rule):
    path = save_project(small_stock(), tmp_path)
    path.write_text(f"{path.read_text()}\n[mse.rules]\nmine = {rule}\n")
    run = cli("mse", tmp_path)
    assert run.exit_code == 2
    assert "mse.rules.mine" in run.stderr


def test_a_saved_result_cannot_name_code_to_run(trap, tmp_path):
    folder = save_result(small_truth(), tmp_path / "out", report=False)
    saved = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(saved | {"method": "trap"}))
    with pytest.raises(InputError, match="unknown method 'trap'"):
        load_result(folder)
    (folder / "summary.json").write_text(json.dumps(saved))
    (folder / "timeseries.csv").write_bytes(trap)
    with pytest.raises(InputError, match="missing or damaged"):
        load_result(folder)

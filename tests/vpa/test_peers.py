"""Against FLR's results, real ICES files and published examples, all read in place."""

import re

import numpy as np
import pandas as pd
import pytest

from benchmarks import _flr
from fishstock import Stock, load_project
from fishstock.io.lowestoft.data_file import BY_YEAR, read_data_file
from fishstock.io.lowestoft.lines import Sheet
from fishstock.io.lowestoft.tuning_file import read_tuning_file
from fishstock.vpa import cohort, exact
from fishstock.vpa.catch_curves import chapman_robson, regression
from fishstock.vpa.lengths import jones

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("stock", _flr.STOCKS)
def test_vpa_and_separable(peers, stock):
    folder = peers / "expected" / stock
    for name in _flr.VPA_CASES:
        assert _flr.result_gap(_flr.run_vpa(folder / name), folder / name) < 1e-8
    for name in _flr.SEPARABLE_CASES:
        result = _flr.run_separable(folder / name)
        assert _flr.result_gap(result, folder / name, "fixed_point_") < 1e-8


@pytest.mark.parametrize("name", _flr.XSA_CASES)
@pytest.mark.parametrize("stock", _flr.STOCKS)
def test_xsa(peers, stock, name):
    case = peers / "expected" / stock / name
    result = _flr.run_xsa(case)
    assert result.converged
    assert _flr.result_gap(result, case) < 1e-8
    assert _flr.result_gap(_flr.run_xsa(case, max_iterations=30), case, "default_stop_") < 1e-8
    theirs, ours = pd.read_csv(case / "catchability.csv"), result.tables["catchability"]
    theirs = theirs.dropna(subset=["log_q", "power_slope"], how="all")
    np.testing.assert_allclose(
        ours["log_q"].where(ours["model"] != "power"), theirs["log_q"], atol=1e-7
    )
    np.testing.assert_allclose(ours["slope"], theirs["power_slope"].fillna(1), atol=1e-7)
    theirs, ours = pd.read_csv(case / "survivor_estimates.csv"), result.tables["survivor_estimates"]
    # The peer's file holds only one of its population-shrinkage terms; N above checks them all.
    ours = ours[ours["year_class"].isin(theirs["year_class"])]
    ours, theirs = (table[table["kind"] != "population_shrinkage"] for table in (ours, theirs))
    np.testing.assert_allclose(np.sort(ours["weight"]), np.sort(theirs["weight"]), rtol=1e-6)


@pytest.mark.parametrize("stock", _flr.STORED)
def test_the_stored_runs(peers, stock):
    gaps = np.array(_flr.stored_gaps(peers / "expected" / stock))
    assert len(gaps) == 16
    assert (gaps < [2e-4, 1e-5]).all()


@pytest.mark.parametrize("stock", ["ple-nsea", "cod-nsea", "her-nsea-sam"])
def test_an_untouched_folder_gives_flxsas_answer(peers, cli, tmp_path, stock):
    case = peers / "expected" / stock / "xsa_power"
    given, inputs = _flr.settings_of(case), _flr.settings_of(case.parent / "inputs")
    words = ["--plus-group", inputs["plus_group_age"], "--out", tmp_path, "--no-report"]
    for flag, key in {
        "--q-plateau": "catchability_constant_from_age",
        "--shrink-se": "f_shrinkage_se",
        "--shrink-ages": "f_shrinkage_ages",
        "--power-ages": "last_age_with_power_model",
    }.items():
        words += [flag, given[key]]
    if stock == "her-nsea-sam":  # Earlier years have gaps.
        words += ["--years", f"{inputs['first_year']}-{inputs['last_year']}"]
    assert cli("xsa", peers / "lowestoft" / stock, *words).exit_code == 0
    for ours, theirs in (("numbers.csv", "stock_n.csv"), ("fishing_mortality.csv", "f.csv")):
        assert _flr.gap(_flr.table(tmp_path / ours), _flr.table(case / theirs)) < 1e-8


def test_pooling_gives_flcores_tables(peers):
    stock = load_project(peers / "lowestoft" / "cod-nsea").stock.with_plus_group(7)
    theirs = _flr.stock_of(peers / "expected" / "cod-nsea" / "inputs")
    np.testing.assert_allclose(stock.catch_numbers, theirs.catch_numbers)
    for quantity in ("catch_weight", "stock_weight", "natural_mortality", "maturity"):
        np.testing.assert_allclose(stock.table(quantity), theirs.table(quantity))


def test_every_file_has_the_peers_totals(peers):
    sets = [folder for folder in (peers / "lowestoft").iterdir() if folder.is_dir()]
    assert len(sets) == 9
    for folder in sets:
        reader = peers / "expected" / folder.name / "reader"
        for row in pd.read_csv(reader / "files.csv").query("status == 'ok'").itertuples():
            file = read_data_file(Sheet(folder / row.file))
            table = file.table.iloc[:, :1] if file.layout == BY_YEAR else file.table
            # The peers add each -1 into their sums.
            assert np.nansum(table) == pytest.approx(row.sum + row.n_negative, rel=1e-9), row
            assert table.isna().sum().sum() == row.n_missing + row.n_negative, row
        if (reader / "fleets.csv").exists():
            for row in pd.read_csv(reader / "fleets.csv").query("status == 'ok'").itertuples():
                fleet = read_tuning_file(Sheet(folder / row.file))[int(row.fleet) - 1]
                total = np.nansum(fleet.catch.div(fleet.effort, axis=0))
                assert total == pytest.approx(row.sum_nonnegative, rel=1e-9), row


def test_every_set_loads_with_the_right_catch(peers):
    for folder in (peers / "lowestoft").glob("*/"):
        reader = peers / "expected" / folder.name / "reader"
        files = pd.read_csv(reader / "files.csv").query("status == 'ok'")
        totals = (files["sum"] + files["n_negative"]).groupby(files["file"]).first()
        if "cn.dat" in totals:
            expected = {folder: totals["cn.dat"]}
        else:
            read = pd.read_csv(reader / "via_index_file.csv").set_index(["index_file", "quantity"])
            expected = {}
            for name, rows in (read["sum"] + read["n_negative"]).groupby("index_file"):
                parts = rows[name]
                expected[folder / name] = parts.get("catch.n", parts.filter(like=".n").sum())
        for source, total in expected.items():
            assert np.nansum(load_project(source).stock.catch_numbers) == pytest.approx(total), (
                source
            )


def test_the_files_that_neither_peer_reads(peers):
    path = peers / "lowestoft" / "cod-nsea" / "Cod347_2012_all_ext.tun"
    fleets = read_tuning_file(Sheet(path))
    assert len(fleets) == len(
        re.findall(r"(?m)^\s*(?:19|20)\d\d\s+(?:19|20)\d\d\s*$", path.read_text())
    )
    assert any(fleet.effort.nunique() > 20 for fleet in fleets)
    path = peers / "lowestoft" / "her-nirs" / "ssb.txt"
    values = [
        float(row[2]) for line in path.read_text().splitlines()[3:] if len(row := line.split()) == 3
    ]
    assert np.nansum(read_tuning_file(Sheet(path))[0].catch) == pytest.approx(
        sum(v for v in values if v > 0)
    )


@pytest.fixture(scope="module")
def example(peers):
    """example(section, pattern): the numbers in each match of the pattern's group."""
    text = (peers / "worked_examples.md").read_text()

    def find(section, pattern):
        body = re.search(rf"(?s)\n## {section}\. .*?(?=\n## |$)", text)[0]
        found = re.findall(pattern, body, re.MULTILINE)
        return [[float(word) for word in re.findall(r"\d+(?:\.\d+)?", each)] for each in found]

    return find


def stock_from(catch, first_year, m):
    table = pd.DataFrame(catch, first_year + np.arange(len(catch)), range(1, len(catch[0]) + 1))
    years, ages = range(first_year, table.index[-1] + 1), range(1, len(catch[0]) + 1)
    return Stock(
        name="Example",
        years=years,
        ages=ages,
        plus_group=False,
        catch_numbers=table,
        natural_mortality=m,
    )


def test_the_cod_example(example):
    rows = np.array(example(3, r"^(20\d\d .*)$"))
    catch, expected = rows[:6, 1:], rows[6:]
    stock = stock_from(catch, int(rows[0, 0]), [0.1, 0.1, *[0.3] * 8])
    step = {"procedure": "iterate-oldest", "ages": (7, 9), "weighted": False}
    f = cohort.fit(stock, cohort.Settings(terminal_f=[0.1] * 10, steps=[step])).fishing_mortality
    np.testing.assert_allclose(f.loc[expected[:, 0]], expected[:, 1:], atol=5.1e-4)


def test_the_whiting_example(example):
    (catch,) = example(4, r"^\| Catch (.*)")
    stock = stock_from([catch] * 7, 2000, 0.2)
    for method, name in ((exact, "exact VPA"), (cohort, "Pope")):
        result = method.fit(stock, method.Settings(terminal_f=[0.5] * 7, oldest_f=0.5))
        np.testing.assert_allclose(
            np.diag(result.numbers), example(4, rf"^\| N, {name} (.*)")[0], atol=0.0051
        )
        np.testing.assert_allclose(
            np.diag(result.fishing_mortality), example(4, rf"^\| F, {name} (.*)")[0], atol=5.1e-5
        )
    with_zeros = np.array(example(4, r"^\d\+? +(\d.*)$")).T
    stock = Stock(**{**vars(stock_from(with_zeros, 1974, 0.2)), "plus_group": True})
    assert np.isfinite(exact.fit(stock).numbers).all().all()


def test_the_hake_lengths(example):
    (catch,), (f,) = example(5, r"^catch (.*)"), example(5, r"^F check (.*)")
    ((length, rate, m),) = example(5, r"^(Linf.*?)\. Classes")
    table = jones(
        6 * np.arange(1, 15), catch, asymptotic_length=length, growth_rate=rate, natural_mortality=m
    )
    np.testing.assert_allclose(table["f"], f, atol=5.1e-4)
    assert table["numbers"].iloc[0] == pytest.approx(example(5, r"6 cm: (.*)")[0][0], abs=0.051)


def test_the_catch_curve_examples(example):
    def row(name):
        return example(11, rf"^\| {re.escape(name)} \|(.*?)\|")[0]

    trout = example(11, r"ages 0-6 is (.*?)\. ")[0][2:]
    found, line = chapman_robson(trout), regression(trout)
    assert [found.survival, found.survival_se] == pytest.approx(row("Chapman-Robson S (SE)"))
    assert [found.z, line.z] == pytest.approx(row("Z, bias corrected") + row("Regression Z"))
    assert [line.se, line.lower, line.upper] == pytest.approx(
        row("Its SE and 95% interval"), rel=1e-5
    )
    weighted = regression(trout, weighted=True)
    assert [weighted.z, weighted.se] == pytest.approx(row("Weighted regression Z (SE)"))
    second = example(11, r"^catch (.*?), using")[0][2:]
    (z, survival), (se, weighted_z) = (
        example(11, r"(Regression Z 0.*?)\(")[0],
        example(11, r"^(SE of Z .*)")[0],
    )
    assert (regression(second).z, regression(second, weighted=True).z) == pytest.approx(
        (z, weighted_z), abs=1e-5
    )
    assert (regression(second).se, chapman_robson(second).survival) == pytest.approx(
        (se, survival), abs=5e-4
    )

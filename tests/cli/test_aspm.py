import json
import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from fishstock import aspm, load_result, save_project, save_result
from tests.helpers import SMALL_SETTINGS, edit, surveyed_stock


@pytest.fixture
def small(tmp_path):
    path = save_project(surveyed_stock(), tmp_path / "small", {"aspm": SMALL_SETTINGS})
    variants = "[variants.steep]\naspm.recruitment.steepness = 0.9\n[variants.tiny]\naspm.k = 500\n"
    path.write_text(path.read_text() + variants)
    return path


def test_the_demo_writes_everything_in_the_contract(cli, tmp_path):
    out = tmp_path / "new" / "out"
    run = cli("aspm", "horse-mackerel-2014", "--out", out)
    assert (run.exit_code, run.stderr) == (0, "")
    assert "833,500" in run.stdout
    assert str(out / "report.html") in run.stdout
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["format"], summary["method"], summary["converged"]) == (1, "aspm", True)
    assert all(summary["estimates"][name]["se"] > 0 for name in ("k", "msy", "ssb_msy"))
    assert list(pd.read_csv(out / "timeseries.csv"))[:4] == ["year", "ssb", "recruits", "catch"]
    for name in ("numbers", "fishing_mortality"):
        assert list(pd.read_csv(out / f"{name}.csv")) == ["year", *map(str, range(11))]
    page = (out / "report.html").read_text()
    sources = re.findall(r'(?:src|href)="(.{0,15})', page)
    assert all(source.startswith(("data:image/png", "#")) for source in sources)
    assert page.count("<img") == len(list((out / "figures").iterdir())) == 13
    assert page.index("hessian") < page.index("<img")


def test_a_run_repeats_from_its_own_output(cli, small, tmp_path):
    out = tmp_path / "out"
    first = cli(
        "aspm",
        small,
        "--steepness",
        0.6,
        "--natural-mortality",
        0.35,
        "--out",
        out,
        "--no-report",
        "--json",
    )
    assert json.loads(first.stdout)["estimates"]["steepness"]["value"] == 0.6
    assert json.loads(first.stdout)["estimates"]["natural_mortality"]["value"] == pytest.approx(
        0.35
    )
    assert cli("aspm", out, "--json", "--out", out, "--no-report").stdout == first.stdout


def test_a_failed_fit_exits_3_and_is_still_written(cli, small, tmp_path):
    run = cli("aspm", small, "--variant", "tiny", "--out", tmp_path / "out", "--no-report")
    assert run.exit_code == 3
    assert "NOT CONVERGED" in run.stdout
    assert "harvest limit binds" in run.stderr
    assert not load_result(tmp_path / "out").converged


def test_all_variants_side_by_side(cli, small, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    out = tmp_path / "out"
    run = cli("aspm", small, "--all-variants", "--out", out)
    assert run.exit_code == 3
    assert re.search(r"base +steep +tiny\nConverged +yes +yes +NO", run.stdout)
    assert load_result(out / "variants" / "steep").settings.recruitment.steepness == 0.9
    assert "2 of 3 fits converged" in (out / "report.html").read_text()
    assert (out / "figures" / "ssb_1.png").exists()
    in_parallel = json.loads(cli("aspm", small, "--all-variants", "--jobs", 2, "--json").stdout)
    assert in_parallel["variants"]["base"]["objective"] == load_result(out).objective


@pytest.mark.parametrize("command", ["aspm", "check"])
@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "catch.csv",
            "1954,118100",
            "1954,-118100",
            r"catch.csv, line 7, column 'pelagic': year 1954: -118100 is negative",
        ),
        (
            "catch.csv",
            "1954,118100,2550,0\n",
            "",
            r"catch.csv: fleets.pelagic.catch: year 1954 is missing",
        ),
        (
            "catch.csv",
            "1954,118100",
            "1954,",
            r"catch.csv: fleets.pelagic.catch: year 1954 is missing",
        ),
        (
            "stock.toml",
            'fleet = "midwater"',
            'fleet = "longline"',
            r"stock.toml, line \d+: indices.cpue.fleet: unknown fleet 'longline'",
        ),
        (
            "stock.toml",
            "steepness = 0.75",
            "steepness = 1.4",
            r"stock.toml, line \d+: aspm.recruitment.steepness: .* at most 1, not 1.4",
        ),
        (
            "stock.toml",
            "length_spring.csv",
            "length_sprng.csv",
            r"length_sprng.csv: .*did you mean 'length_spring.csv'",
        ),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, mackerel, command, file, old, new, message):
    edit(mackerel / file, old, new)
    out = mackerel.parent / "out"
    run = cli(command, mackerel, *(["--out", out] if command == "aspm" else []))
    assert run.exit_code == 2
    assert re.search(message, run.stderr)
    assert list(mackerel.parent.iterdir()) == [mackerel]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--steepness", "1.4"], "--steepness: aspm.recruitment.steepness: must be above 0.2"),
        (["--steepness", "nan"], "--steepness: aspm.recruitment.steepness: must be a number"),
        (
            ["--natural-mortality", "0"],
            "--natural-mortality: biology.natural_mortality: must be above",
        ),
        (["--set", "steepness=0.6"], "did you mean 'aspm.recruitment.steepness'"),
        (["--set", "aspm"], "--set aspm: write it as key=value"),
        (["--set", "aspm=3"], "aspm: must be a table"),
        (["--set", "aspm.selectivity.pelagic.blocks.7.start=1"], "the list has 3 items"),
        (["--variant", "model1"], "did you mean 'model-1'"),
        (["--out", __file__], "is a file, not a folder"),
    ],
)
def test_bad_options_exit_2(cli, words, message):
    run = cli("aspm", "horse-mackerel-2014", *words)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_names_from_users_stay_text_in_the_report(tmp_path):
    stock = surveyed_stock()
    name = "<script>$x^$ ../é</script>"
    stock = replace(stock, name=name, indices={name: stock.indices["survey"]})
    result = aspm.fit(stock, SMALL_SETTINGS)
    save_result(result, tmp_path)
    assert "<script>" not in (tmp_path / "report.html").read_text() + result._repr_html_()
    assert load_result(tmp_path) == result


@pytest.mark.parametrize(
    ("words", "heavy"),
    [
        (["--help"], "numpy"),
        (["aspm", "horse-mackerel-2014", "--no-report", "--out", "out"], "matplotlib"),
    ],
)
def test_what_is_not_needed_is_not_imported(tmp_path, words, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "fishstock", *words]
    run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert "| fishstock" in run.stderr
    assert heavy not in run.stderr

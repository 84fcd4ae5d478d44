import json

import numpy as np
import pandas as pd
import pytest

import fishstock
from fishstock.report.extras import extra_sections
from tests.helpers import CATCH, YEARS, noisy, small_truth

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AGES = """age,selectivity,m,maturity,stock_weight,catch_weight
1,0.1,0.3,0,0.1,0.2
2,0.5,0.3,0.5,0.3,0.45
3,1,0.3,1,0.6,0.75
4+,1,0.3,1,0.9,1.0
"""


@pytest.fixture
def pairs(tmp_path):
    ssb = pd.Series(np.geomspace(40, 1200, len(YEARS)), pd.Index(YEARS, name="year"))
    recruits = noisy(4 * ssb * np.exp(-0.002 * ssb)).shift(1)
    pd.DataFrame({"SSB": ssb, "Recruits": recruits}).to_csv(tmp_path / "pairs.csv")
    return tmp_path / "pairs.csv"


@pytest.fixture(scope="module")
def saved(fitted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved") / "fit"
    return fishstock.save_result(fitted("anchovy", method="mlvpa"), folder, report=False)


def summary(run):
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


def test_production_from_a_table_saves_and_repeats(cli, tmp_path):
    table = pd.DataFrame(
        {"catch": pd.Series(CATCH, YEARS), "CPUE": noisy(small_truth().timeseries["ssb"])}
    )
    table.assign(remark="x").to_csv(tmp_path / "stock.csv", index_label="year")
    out = tmp_path / "out"
    run = cli(
        "production",
        "--no-report",
        tmp_path / "stock.csv",
        "--model",
        "fox",
        "--initial-depletion",
        ".9",
        "--json",
        "--out",
        out,
    )
    assert summary(run)["estimates"]["initial_depletion"]["value"] == pytest.approx(0.9)
    assert "passed over the column 'remark'" in run.stderr
    assert "one pool of biomass" in next(extra_sections(fishstock.load_result(out))).items[0]
    assert summary(cli("production", out, "--json"))["objective"] == summary(run)["objective"]
    resampled = summary(cli("production", tmp_path / "stock.csv", "--bootstrap", 3, "--json"))
    assert resampled["bootstrap"]["replicates"] == 3
    points = summary(cli("refpoints", out, "--json"))
    assert points["estimates"]["msy"] == pytest.approx(summary(run)["estimates"]["msy"])
    assert "no series of recruits" in cli("recruit", out).stderr


def test_recruit_from_a_table(cli, pairs, tmp_path):
    out = tmp_path / "out"
    words = ("--recruit-age", 1, "--curve", "ricker", "--bootstrap", 50, "--trials", "--out", out)
    found = summary(cli("recruit", pairs, *words, "--json"))
    assert found["estimates"]["beta"]["value"] == pytest.approx(0.002, rel=0.05)
    assert [row["trial"] for row in found["trials"]] == list("ABCDABCD")
    assert found == json.loads((out / "summary.json").read_text())
    assert "Simulation trials" in (out / "report.html").read_text()
    assert "recruit_age = 1" in (out / "inputs" / "settings.toml").read_text()


def test_a_curve_without_density_dependence_exits_3(cli, tmp_path):
    rows = "".join(f"{2000 + n},{n},{n * n}\n" for n in range(1, 12))
    (tmp_path / "pairs.csv").write_text(f"year,ssb,recruits\n{rows}")
    run = cli(
        "recruit",
        tmp_path / "pairs.csv",
        "--curve",
        "ricker",
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    assert run.exit_code == 3
    assert "DO NOT USE" in run.stdout
    assert (tmp_path / "out" / "ranking.csv").exists()


def test_refpoints_from_tables(cli, pairs, tmp_path):
    (tmp_path / "ages.csv").write_text(AGES)
    alone = cli("refpoints", tmp_path / "ages.csv", "--spr", 0.35)
    assert "is a plus group" in " ".join(alone.stdout.split())
    assert "F at 35% SPR" in alone.stdout
    words = (
        "--pairs",
        pairs,
        "--curve",
        "ricker",
        "--bootstrap",
        20,
        "--set",
        "refpoints.risk.runs=100",
    )
    found = summary(
        cli("refpoints", tmp_path / "ages.csv", *words, "--json", "--out", tmp_path / "out")
    )
    assert found["recruit"]["recruit_age"] == 1
    assert (
        0 < found["estimates"]["catch_at_risk"]["value"] < 1.05 * found["estimates"]["msy"]["value"]
    )
    assert (tmp_path / "out" / "figures" / "risk.png").exists()


def test_refpoints_from_a_saved_fit_repeat_from_their_own_inputs(cli, saved, tmp_path):
    words = ("--bootstrap", 20, "--seed", 5, "--set", "refpoints.risk.runs=50", "--no-report")
    first = summary(cli("refpoints", saved, *words, "--json", "--out", tmp_path / "out"))
    assert first["undefined"]["f_max"]
    assert summary(cli("refpoints", tmp_path / "out", "--json"))["estimates"] == first["estimates"]
    both = summary(cli("refpoints", saved, *words, "--json", "--assessment-bootstrap", 10))
    assert first["estimates"]["f_01"]["se"] is None
    assert both["estimates"]["f_01"]["se"] > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "biology.natural_mortality=2"], "only keys of recruit and refpoints"),
        (["--method", "xsa"], "the saved fit is by mlvpa"),
        (["--curve", "riker"], "--curve: recruit.curve: unknown choice 'riker'; did you mean"),
        (["--recruit-age", 2], "--recruit-age: recruit.recruit_age: this stock recruits at age 0"),
    ],
)
def test_what_a_saved_fit_cannot_change(cli, saved, words, message):
    run = cli("recruit", saved, *words)
    assert run.exit_code == 2
    assert message in run.stderr


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("refpoints", AGES.replace("0.75", "heavy"), "line 4, column 'catch_weight'"),
        ("refpoints", AGES.replace("0.75", ""), "catch_weight: age 3"),
        ("refpoints", AGES.replace("\n2,", "\n2+,"), "line 3, column 1: only the oldest age"),
        ("refpoints", AGES.replace("\n2,", "\n1,"), "line 3"),
        ("refpoints", AGES.replace("maturity", "maturty"), "did you mean 'maturty'"),
        ("production", "year,catch\n2000,1\n2001,2\n", "needs an index of biomass"),
        ("production", "year,catch,cpue\n2000,1,1\n2001,,1\n2002,1,1\n", "year 2001 is missing"),
        ("recruit", "year,ssb\n2000,1\n", "has no column 'recruits'"),
    ],
)
def test_a_bad_table_is_named(cli, tmp_path, command, text, message):
    (tmp_path / "table.csv").write_text(text)
    run = cli(command, tmp_path / "table.csv", "--out", tmp_path / "out")
    assert run.exit_code == 2
    assert message in run.stderr
    assert "table.csv" in run.stderr
    assert not (tmp_path / "out").exists()

import json
import pickle

import pytest

from fishstock import save_result
from fishstock.advice import mse

RULE = "def mine(known, share=0.9):\n    return share * known.limit\n"


def test_an_evaluation_is_saved_and_repeats_from_its_folder(cli, small_project, tmp_path):
    words = ["--trials", "--tune", "--set", "mse.tuning={starts=1, fresh_runs=100}"]
    run = cli("mse", small_project, "--study", "long", "--seed", 3, *words, "--out", tmp_path)
    assert run.exit_code == 0
    assert "Robustness of the rule 'flat'" in run.stdout
    saved = json.loads((tmp_path / "summary.json").read_text())
    assert (saved["format"], saved["seed"], saved["years"]) == (1, 3, [2020, 2031])
    assert list(saved["trials"]) == ["reference", "steep", "blind"]
    assert (tmp_path / "report.html").read_text().count("<img") == 8
    again = json.loads(cli("mse", tmp_path, "--trials", "--tune", "--json").stdout)
    for key in ("statistics", "trials", "rules"):
        assert again[key] == saved[key]
    advice = json.loads(cli("advise", tmp_path, "--json").stdout)
    assert advice["limits"]["trawl"] == saved["rules"]["flat"]["catch"] != 120


def test_advice_from_a_saved_evaluation_is_by_the_rule_that_it_judged(cli, small_project, tmp_path):
    words = ["--set", "mse.rules.low={kind='constant-catch', catch=50}", "--set", "mse.chosen=flat"]
    cli("mse", small_project, *words, "--rule", "low", "--no-report", "--out", tmp_path)
    assert json.loads(cli("advise", tmp_path, "--json").stdout)["limits"] == {"trawl": 50}


def test_a_saved_fit_is_projected_over_a_grid(cli, small, tmp_path):
    save_result(small, tmp_path / "fit", report=False)
    words = ["--catch", "trawl=0,100", "--runs", 30, "--out", tmp_path / "out", "--json"]
    words += ["--set", "project.observations.cpue={}"]
    found = json.loads(cli("project", tmp_path / "fit", *words).stdout)
    assert [row["mean_catch"] for row in found["scenarios"]] == pytest.approx([0, 100])
    assert {"catch_options.csv", "report.html"} <= {p.name for p in (tmp_path / "out").iterdir()}


def test_a_rule_file_runs_only_when_a_flag_names_it(cli, small_project, tmp_path):
    file = tmp_path / "rule.py"
    file.write_text(RULE)
    run = cli("advise", small_project, "--rule-file", f"{file}:mine", "--out", tmp_path / "out")
    assert "Limits for 2020: trawl 81.00 t" in run.stdout
    copy = tmp_path / "out" / "inputs" / "rule.py"
    assert copy.read_text() == RULE
    copy.write_text("raise SystemExit(9)")
    assert json.loads(cli("advise", tmp_path / "out", "--json").stdout)["limits"] == {"trawl": 120}
    rule = mse.load_rule(file, "mine")
    file.unlink()
    assert pickle.loads(pickle.dumps(rule)).numbers() == {"share": 0.9}


def test_variants_resume_from_a_checkpoint(cli, small_project, tmp_path):
    words = ["aspm", small_project, "--all-variants", "--json", "--checkpoint", tmp_path]
    first = cli(*words).stdout
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*.npz")}
    assert len(written) == 2
    assert cli(*words).stdout == first
    assert written == {path: path.stat().st_mtime_ns for path in written}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["project", "--catch", "trawl"], "--catch trawl: write it as FLEET=NUMBER"),
        (["project", "--catch", "trawl=-5"], "--catch trawl=-5: project.fleets.trawl.catch"),
        (["project", "--runs", 0], "--runs: project.runs: must be greater"),
        (["project", "--model", "step"], "unknown variant 'step'; did you mean 'steep'"),
        (["project", "--method", "production"], "has no ages"),
        (["mse", "--rule", "flot"], "--rule: mse.candidates: unknown rule 'flot'"),
        (["mse", "--study", "short"], "unknown study 'short'"),
        (["mse", "--rule-file", "absent.py:f"], "absent.py: cannot be read"),
        (["mse", "--set", "mse.fleets.trawl.catch=[1,2]"], "must be one number"),
        (["advise", "--year", 2019], "--year: must be within 2020-2030"),
    ],
)
def test_bad_input_is_placed(cli, small_project, words, message):
    run = cli(words[0], small_project, *words[1:])
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr

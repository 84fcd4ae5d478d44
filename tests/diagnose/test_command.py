import json
import subprocess
import sys

import pytest

import fishstock
from fishstock.diagnostics.diagnosis import Settings, diagnose
from fishstock.io.project import save_project
from fishstock.report.diagnosis import diagnosis_page

QUICK = ("--peels", 2, "--jitters", 2, "--simulations", 10)


@pytest.fixture
def project(simulated, tmp_path):
    fit = simulated("adapt")
    return save_project(fit.stock, tmp_path / "project", {"adapt": fit.settings}).parent


def test_a_run_writes_its_report_and_can_be_repeated_from_its_output(cli, project, tmp_path):
    out = tmp_path / "out"
    run = cli("diagnose", project, *QUICK, "--seed", 7, "--out", out)
    assert run.exit_code == 0
    assert run.stdout.count("Threshold:") == 7
    saved = json.loads((out / "summary.json").read_text())
    assert (saved["format"], saved["method"], saved["seed"]) == (1, "adapt", 7)
    assert saved["passed"]
    assert {verdict["status"] for verdict in saved["verdicts"]} == {"pass"}
    assert saved["diagnostics"]["retrospective"]["peels"] == 2
    assert len(list((out / "figures").iterdir())) == 7
    assert (out / "diagnostics" / "profile_points.csv").is_file()
    assert fishstock.load_result(out).converged
    again = json.loads(cli("diagnose", out, "--json", "--only", "jitter").stdout)
    assert (again["seed"], again["diagnostics"]["jitter"]) == (7, saved["diagnostics"]["jitter"])


def test_a_saved_fit_is_judged_as_it_stands_unless_its_inputs_are_changed(cli, project, tmp_path):
    out = tmp_path / "fit"
    cli("adapt", project, "--out", out, "--no-report")
    summary = json.loads((out / "summary.json").read_text())
    (out / "summary.json").write_text(json.dumps({**summary, "label": "as saved"}))

    def judged(*words):
        return json.loads(cli("diagnose", out, "--only", "runs_test", "--json", *words).stdout)

    assert judged()["label"] == "as saved"
    assert judged("--set", "adapt.oldest_ages=3")["objective"] != summary["objective"]
    assert judged("--method", "xsa")["method"] == "xsa"


def test_a_failed_verdict_exits_0_and_a_failed_fit_exits_3(cli, tmp_path):
    run = cli("diagnose", "hake", "--method", "xsa", "--only", "runs_test", "--json")
    assert (run.exit_code, json.loads(run.stdout)["passed"]) == (0, False)
    words = ("--method", "xsa", "--set", "xsa.max_iterations=2", "--only", "self_test")
    run = cli("diagnose", "hake", *words, "--out", tmp_path / "out", "--no-report")
    assert run.exit_code == 3
    assert "NOT CONVERGED" in run.stdout
    assert (tmp_path / "out" / "verdicts.csv").is_file()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--method", "adpt"), "did you mean 'adapt'"),
        (("--only", "retrospectiv"), "did you mean 'retrospective'"),
        (("--only", "jitter", "--skip", "jitter"), "leaves no diagnostic"),
        (("--peels", 0), "--peels"),
        (("--profile", "survivor.4"), "did you mean 'survivors.4'"),
        (("--set", "diagnose.rho_limits=[0.1, 0.2]"), "below zero"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, project, tmp_path, words, message):
    run = cli("diagnose", project, *words, "--out", tmp_path / "out")
    assert run.exit_code == 2
    assert message in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_project_without_a_method_asks_for_one(cli, simulated, tmp_path):
    save_project(simulated("xsa").stock, tmp_path)
    assert "with --method aspm|" in cli("diagnose", tmp_path).stderr


def test_two_jobs_give_the_same_verdicts_without_matplotlib(cli, project, tmp_path):
    words = ["diagnose", str(project), "--only", "jitter", "--only", "runs_test", "--json"]
    code = (
        "import atexit, sys; from fishstock.cli import main;"
        "atexit.register(lambda: print('matplotlib' in sys.modules, file=sys.stderr)); main()"
    )
    rest = ["--jobs", "2", "--no-report", "--out", tmp_path / "out"]
    run = subprocess.run(
        [sys.executable, "-c", code, *words, *rest], capture_output=True, text=True
    )
    assert run.stdout == cli(*words).stdout
    assert run.stderr.endswith("False\n")


def test_what_does_not_apply_says_why_in_print_and_in_the_report(simulated):
    found = diagnose(simulated("cohort"), Settings(only=("jitter",)))
    assert found.status == "warn"
    for text in (repr(found), found._repr_html_(), diagnosis_page(found).files()["report.html"]):
        assert "The cohort method solves for its estimates" in text
    with pytest.raises(KeyError, match="jitter"):
        found["profile"]

import json

import pandas as pd
import pytest

from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.report.assessment import assessment_page


def test_flags_reach_the_model_and_the_output_repeats_the_run(cli, tmp_path):
    flags = ["--sample-size", 500, "--catch-sd", 0.1, "--effort-sd", 0.2, "--bootstrap", 20]
    first = cli(
        "mlvpa", "anchovy", *flags, "--seed", 3, "--json", "--no-report", "--out", tmp_path / "a"
    )
    assert first.exit_code == 0
    estimates = json.loads(first.stdout)["estimates"]
    values = [estimates[name]["value"] for name in ("sample_size", "catch.sd", "effort.sd")]
    assert values == pytest.approx([500, 0.1, 0.2])
    assert "ssb_bootstrap_lower" in pd.read_csv(tmp_path / "a" / "timeseries.csv")
    again = cli("mlvpa", tmp_path / "a", "--bootstrap", 20, "--seed", 3, "--json")
    assert json.loads(again.stdout)["estimates"]["ssb_final"] == estimates["ssb_final"]


def test_what_is_not_identified_exits_3_and_is_not_bootstrapped(cli, tmp_path):
    words = ["--no-effort", "--bootstrap", 10, "--no-report", "--out", tmp_path / "a"]
    run = cli("mlvpa", "hake", *words)
    assert run.exit_code == 3
    assert "do not identify" in run.stderr
    assert "bootstrap was not run" in run.stderr
    assert json.loads((tmp_path / "a" / "summary.json").read_text())["converged"] is False


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("mlvpa", "anchovy", "--catch-sd", -1), "--catch-sd"),
        (("mlvpa", "anchovy", "--scheme", "residual"), "without --bootstrap"),
        (("mlvpa", "anchovy", "--bootstrap", 5, "--all-variants"), "--all-variants"),
        (("simulate", "anchovy", "--bootstrap", 5), "--stage b"),
        (("simulate", "anchovy", "--stage", "d"), "--stage"),
        (("simulate", "hake", "--survey"), "described fishery"),
    ],
)
def test_bad_usage_exits_2(cli, words, message):
    run = cli(*words)
    assert run.exit_code == 2
    assert message in run.stderr


def test_a_simulation_is_reported_and_repeats_from_its_output(cli, tmp_path):
    words = ["--replicates", 3, "--stage", "b", "--bootstrap", 5, "--seed", 2]
    first = cli("simulate", "anchovy", *words, "--json", "--out", tmp_path / "s")
    assert first.exit_code == 0
    summary = json.loads(first.stdout)
    assert summary["methods"]["mlvpa"]["performance"]["ssb"]["cv"] > 0
    assert "simulated" in (tmp_path / "s" / "report.html").read_text()
    assert json.loads(cli("simulate", tmp_path / "s", "--json").stdout) == summary


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_report_gains_the_fits_to_effort_and_the_bootstrap(fitted):
    result = bootstrap(fitted("anchovy", method="mlvpa"), replicates=5)
    titles = {section.title for section in assessment_page(result).sections if section.items}
    assert {"Bootstrap", "Fits to the catch and effort"} <= titles

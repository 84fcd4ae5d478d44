import json
import runpy
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fishstock import load_project
from fishstock.io.datasets import dataset_folder
from fishstock.io.haul_project import load_hauls
from tests.glm.samples import fit, logbook
from tests.helpers import edit

pytestmark = pytest.mark.filterwarnings("ignore::fishstock.DataWarning")

NAME = "midwater-hauls-simulated"
SCRIPT = runpy.run_path(str(dataset_folder(NAME) / "simulate.py"))


@pytest.fixture
def table(tmp_path):
    logbook().to_csv(tmp_path / "hauls.csv", index=False)
    return tmp_path / "hauls.csv"


def test_the_script_writes_the_bundled_hauls():
    assert (
        SCRIPT["as_csv"](SCRIPT["simulate"]()) == (dataset_folder(NAME) / "hauls.csv").read_text()
    )


def test_the_simulated_hauls_give_back_their_model():
    result = load_hauls(NAME).fit()
    assert result.reference == {"year": "2007", "time": "3-6", "month": "Nov-Dec"}
    assert result.timeseries["hauls"].sum() == 3612
    effects = result.coefficients.xs("cpue").xs("year")
    errors = (effects["value"] - SCRIPT["true_effects"]()["year"]).abs() / effects["se"]
    # Ten 95% intervals all hold in only some sets; those that hold together reach 2.81 SEs.
    assert (errors < 2.81).all()
    assert (errors < 1.96).sum() >= 9


def test_the_index_goes_into_an_aspm_fit_as_it_is_written(cli, mackerel):
    assert cli("glm", NAME, "--out", mackerel / "cpue", "--no-report").exit_code == 0
    old = 'values = { file = "indices.csv", column = "cpue" }'
    edit(mackerel / "stock.toml", old, 'values = "cpue/index.csv"\ncv = "cpue/index.csv"')
    result = load_project(mackerel).fit("aspm")
    assert result.converged
    expected = load_hauls(NAME).fit().to_index(fleet="midwater")
    assert result.stock.indices["cpue"] == expected
    fitted = result.tables["index_fits"].query("index == 'cpue'")
    assert_allclose(fitted["observed"].dropna(), expected.values.loc[:2012])


def test_a_saved_run_has_a_report_and_can_be_repeated(cli, tmp_path):
    first = cli(
        "glm", NAME, "--variant", "thesis", "--variant", "delta", "--out", tmp_path, "--json"
    )
    figures = {file.stem for file in (tmp_path / "figures").iterdir()}
    assert figures == {
        "index",
        "delta_parts",
        "effects",
        "steps",
        "influence",
        "residuals",
        "comparison",
    }
    assert "Simulated" in (tmp_path / "report.html").read_text()
    again = cli("glm", tmp_path, "--json")
    before, after = (pd.DataFrame(json.loads(run.stdout)["index"]) for run in (first, again))
    pd.testing.assert_frame_equal(before, after)


def test_flags_on_a_bare_table_are_the_settings(cli, table):
    words = "--family delta-gamma --factors area,depth --bin depth=80,140 --reference area=west"
    run = cli("glm", table, *words.split(), "--keep", "effort > 1", "--json")
    settings = {"family": "delta-gamma", "factors": ["area", "depth"], "keep": "effort > 1"}
    expected = fit(
        logbook(), **settings, bins={"depth": {"edges": [80, 140]}}, reference={"area": "west"}
    )
    found = pd.DataFrame(json.loads(run.stdout)["index"])
    assert_allclose(found["index"], expected.timeseries["index"])
    assert "keep rules removed" in run.stderr


def test_flags_replace_the_terms_of_a_project_and_add_to_its_rules(cli):
    run = cli("glm", NAME, "--formula", "cpue ~ year + moon", "--keep", "year < 2013", "--json")
    found = json.loads(run.stdout)
    assert found["terms"] == ["year", "moon"]
    assert {"not speed < 40", "not year < 2013"} < found["hauls"]["removed"].keys()


def test_candidates_on_the_command_line_do_not_force_the_projects_terms_in(cli):
    run = cli("glm", NAME, "--candidates", "month,moon", "--json")
    assert json.loads(run.stdout)["terms"] == ["year", "month"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--family", "tweedy"], "--family: glm.family: unknown choice 'tweedy'"),
        (["--factors", "aera"], "--factors: glm.factors: unknown column 'aera'"),
        (["--keep", "depth"], "--keep depth: 'depth' is not a rule"),
        (["--bin", "depth"], "write it as"),
        (["--bin", "depth=50"], "is not a term"),
        (["--family", "poisson", "--theta", "0.1"], "only to the lognormal"),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(cli, table, words, message):
    run = cli("glm", table, *words, "--out", table.parent / "out")
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr
    assert not (table.parent / "out").exists()


def test_a_failed_fit_exits_with_3_and_is_still_written(cli, table):
    hauls = logbook().eval("catch = (catch + 1) * (depth > 80)")
    hauls.to_csv(table, index=False)
    words = ["--family", "delta-gamma", "--covariates", "depth", "--out", table.parent / "out"]
    run = cli("glm", table, *words, "--no-report")
    assert (run.exit_code, "NOT CONVERGED" in run.stdout) == (3, True)
    assert not json.loads((table.parent / "out" / "summary.json").read_text())["converged"]


def test_hauls_and_stocks_are_not_mistaken_for_each_other(cli, tmp_path):
    assert "is a stock" in cli("glm", "horse-mackerel-2014").stderr
    assert "not a stock" in cli("aspm", NAME).stderr
    assert "hauls.toml" in cli("init", NAME, tmp_path).stdout
    assert json.loads(cli("check", tmp_path, "--json").stdout)["years"] == [2003, 2013]
    edit(tmp_path / "hauls.toml", '"moon"', '"mooon"')
    assert "hauls.toml, line 19: glm.covariates" in cli("check", tmp_path).stderr


def test_only_a_fit_imports_statsmodels_and_only_a_report_matplotlib(tmp_path):
    code = f"""
import sys
from fishstock.cli import app
app(["check", "{NAME}"], standalone_mode=False)
assert "statsmodels" not in sys.modules
app(["glm", "{NAME}", "--factors=time", "--no-report", "--out", sys.argv[1]], standalone_mode=False)
assert "statsmodels" in sys.modules and "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True, capture_output=True)

"""The commands of the VPA family."""

import json

import pytest

from benchmarks._cohorts import simulate
from fishstock import load_project, load_result, save_project
from fishstock.io.conversion import convert
from fishstock.report.extras.vpa import sections
from fishstock.report.page import Page


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A simulated stock as Lowestoft files."""
    home = tmp_path_factory.mktemp("stock")
    project = load_project(save_project(simulate(14, sd=0.2, biomass=True).stock, home / "project"))
    convert(project, home / "files", to="lowestoft")
    return home / "files"


def test_every_flag_of_xsa_reaches_its_setting(cli, folder, tmp_path):
    flags = {
        "q_plateau": 4,
        "shrink_se": 1.5,
        "shrink_years": 3,
        "shrink_ages": 2,
        "taper_years": 12,
    }
    flags |= {"taper_power": 2, "min_se": 0.2, "power_ages": 1}
    words = [word for key, value in flags.items() for word in (f"--{key.replace('_', '-')}", value)]
    words += ["--plus-group", 7, "--f-ages", "3-5", "--exact", "--drop-index", "autumn"]
    assert cli("xsa", folder, *words, "--out", tmp_path, "--no-report").exit_code == 0
    saved = load_result(tmp_path)
    assert {key: getattr(saved.settings, key) for key in flags} == flags
    assert (saved.stock.ages[-1], saved.stock.f_ages) == (7, (3, 5))
    assert set(saved.tables["age_index_fits"]["index"]) == {"spring"}
    assert "the mean over ages 3-5" in repr(saved)
    early = cli("xsa", folder, "--max-iterations", 2)
    assert early.exit_code == 3
    assert "the highest at any age" in early.stdout


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("method", "title"),
    [
        ("cohort", "How the inputs were set"),
        ("separable", "The separable model"),
        ("xsa", "Survivors"),
        ("adapt", "Fits to the indices at age"),
    ],
)
def test_results_are_saved_repeatable_and_reported(cli, folder, tmp_path, method, title):
    assert cli(method, folder / "index.txt", "--out", tmp_path, "--no-report").exit_code == 0
    saved = load_result(tmp_path)
    assert saved.refit().numbers.equals(saved.numbers)
    own = [section for section in sections(saved) if section.title == title]
    assert title in Page("", "", "", "pass", own).files()["report.html"]


@pytest.mark.parametrize("method", ["xsa", "adapt"])
def test_bootstrap(cli, folder, method):
    run = cli(method, folder, "--bootstrap", 3, "--seed", 3)
    assert run.exit_code == 0
    assert "Bootstrap CV" in run.stdout


def test_catch_curves_and_lengths(cli, tmp_path):
    run = cli("catch-curve", "anchovy", "--ages", "1-3", "--json", "--out", tmp_path)
    methods = {row["estimator"] for row in json.loads(run.stdout)["table"]}
    assert methods == {"regression", "chapman-robson", "paloheimo"}
    assert (tmp_path / "figures" / "total_mortality.png").is_file()
    assert "Jones" in cli("cohort", "horse-mackerel-2014", "--lengths", "midwater").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "xsa haddock-simulated --plus-group 40",
            "--plus-group: stock.plus_group_age: must be one",
        ),
        ("xsa haddock-simulated --power-ages 12", "--power-ages: xsa.power_ages: must be an age"),
        ("xsa haddock-simulated --drop-index trowl", "did you mean 'trawl'"),
        ("xsa hake --drop-index a --use-index a", "both used and dropped"),
        ("xsa pilchard", "needs an index at age"),
        ("vpa horse-mackerel-2014", "stock.catch_numbers: is needed by this method"),
        ("vpa hake --terminal-f 0", "--terminal-f: vpa.terminal_f: must be a number above 0"),
        ("adapt hake --ages 3-1", "--ages: must be FIRST-LAST"),
        ("separable hake --reference-age 9", "--reference-age: separable.reference_age"),
        (
            "catch-curve haddock-simulated --estimator chapman-robson",
            "--sample-size: Chapman-Robson",
        ),
        ("cohort hake --lengths ages", "unknown length composition"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli(*words.split())
    assert run.exit_code == 2
    assert message in run.stderr

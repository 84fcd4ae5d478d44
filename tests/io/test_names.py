"""A user's names stay text in HTML, figures, file names and CSV, whatever they look like."""

import csv
import re
from dataclasses import replace

import pytest

import fishstock
from fishstock import plots
from fishstock.advice import projection, refpoints
from fishstock.diagnostics import diagnosis
from fishstock.vpa import xsa
from tests.helpers import KNIFE_EDGE, SMALL_SETTINGS, surveyed_stock

TITLE = '<script>alert("x")</script> $\\frac{1$ {{ 7 * 7 }}'
FLEET = "_../<b>fleet</b> $x^$"
INDEX = 'a,"b <i>index</i>'


@pytest.fixture(scope="module")
def fit():
    stock = surveyed_stock()
    stock = replace(
        stock,
        name=TITLE,
        description=TITLE,
        source=TITLE,
        fleets={FLEET: stock.fleets["trawl"]},
        indices={INDEX: stock.indices["survey"]},
    )
    settings = SMALL_SETTINGS.model_copy(update={"selectivity": {FLEET: KNIFE_EDGE}})
    return fishstock.aspm.fit(stock, settings)


OUTCOMES = {
    "assessment": lambda fit: fit,
    "refpoints": lambda fit: refpoints.calculate(fit, refpoints.Settings(risk={"runs": 0})),
    "projection": lambda fit: projection.project(fit, projection.Settings(runs=20, years=3)),
    "diagnosis": lambda fit: diagnosis.diagnose(fit, diagnosis.Settings(only=["runs_test"])),
}


@pytest.mark.parametrize("kind", OUTCOMES)
def test_names_stay_text_in_everything_saved(fit, kind, tmp_path):
    outcome = OUTCOMES[kind](fit)
    folder = fishstock.save_result(outcome, tmp_path / "out")
    for page in ((folder / "report.html").read_text(encoding="utf-8"), outcome._repr_html_()):
        assert "&lt;script&gt;" in page
        assert not re.search(r"<script|<b>fleet|<i>index", page)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert all(re.fullmatch(r"[\w.-]+", path.name, re.ASCII) for path in folder.rglob("*"))


def test_such_names_come_back_unchanged(fit, tmp_path):
    assert fishstock.load_result(fishstock.save_result(fit, tmp_path, report=False)) == fit


def test_a_name_that_looks_like_a_formula_is_not_written_as_one(fit, tmp_path, cli):
    project = fishstock.save_project(fit.stock, tmp_path / "mine", {"aspm": fit.settings})
    with project.open("a", encoding="utf-8") as file:
        file.write('[variants."=1+2"]\nbiology.natural_mortality = 0.25\n')
    run = cli("aspm", project, "--all-variants", "--no-report", "--out", tmp_path / "out")
    assert run.exit_code == 0
    with (tmp_path / "out" / "variants.csv").open(encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file) for cell in row if "1+2" in cell]
    assert cells
    assert not any(cell.startswith("=") for cell in cells)


def test_a_name_is_drawn_as_it_is_written(fit):
    entries = plots.catches(fit).axes[0].get_legend().get_texts()
    assert FLEET in [entry.get_text().strip() for entry in entries]
    assert not any(entry.get_parse_math() for entry in entries)


def test_only_an_outcome_can_be_saved(tmp_path):
    with pytest.raises(TypeError, match="cannot save a Settings"):
        fishstock.save_result(xsa.Settings(), tmp_path)

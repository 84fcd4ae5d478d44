"""The manual's links lead somewhere, and it covers the command line."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

import fishstock
from fishstock.cli import app
from tests.helpers import noisy, small_truth

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_smallest_project_fits(tmp_path):
    truth = small_truth().timeseries.dropna()
    truth["catch"].to_csv(tmp_path / "catch.csv")
    noisy(truth["ssb"]).to_csv(tmp_path / "cpue.csv")
    (tmp_path / "stock.toml").write_text(blocks(ROOT / "docs" / "project-file.md", "toml")[0])
    assert fishstock.load_project(tmp_path).fit("aspm").converged


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_flag_in_the_manual_exists():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", manual))
    options = [option for c in get_command(app).commands.values() for option in c.params]
    flags = {flag for option in options for flag in option.opts if flag.startswith("--")}
    of_dask = {"--host", "--nthreads", "--nworkers"}
    assert named - flags - of_dask == {"--help"}


@pytest.mark.parametrize("page", ["python.md", "flr.md"])
def test_every_function_in_the_tables_is_public(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    paths = re.findall(r"`((?:advice|aspm|diagnostics|glm|io|recruitment|vpa)(?:\.\w+)+)`", text)
    assert len(paths) > 8
    for path in paths:
        module = fishstock
        for name in path.split("."):
            assert name in module.__all__, path
            module = getattr(module, name)

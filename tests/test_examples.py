"""Every example in the manual runs, and prints what the manual shows. ``make examples`` runs these.

A page's examples run in order, in one empty folder. A block under ``<!-- file: NAME -->`` is saved
as that file. A command must exit with 0, unless its comment says "exits with N". One with a
placeholder such as SOURCE is not run. Under a command that begins with ``$``, each line is output
that it must print, where ``...`` stands for anything.
"""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from fishstock.io.datasets import dataset_folder
from tests.test_docs import PAGES

pytestmark = pytest.mark.examples

BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
COMMAND = re.compile(r"^(\$ )?fishstock (.*)\n((?:(?!\$ |fishstock ).*\n)*)", re.MULTILINE)
PLACEHOLDER = re.compile(r"\b(ADDRESS|COMMAND|DIR|FILE|FOLDER|NAME|SOURCE)\b")


@pytest.fixture
def own_files(fitted):
    """Stand-ins, made from the bundled data, for the files that examples take a reader to have."""
    hake = fitted("hake", method="mlvpa")
    stock, series = hake.stock, hake.timeseries
    (fleet,) = stock.fleets.values()
    ages = pd.DataFrame(
        {
            "selectivity": hake.fishing_mortality.iloc[-1] / hake.fishing_mortality.iloc[-1].max(),
            **{name: stock.array(name)[-1] for name in ("natural_mortality", "maturity")},
            **{name: stock.array(name)[-1] for name in ("stock_weight", "catch_weight")},
        }
    )
    hauls = dataset_folder("midwater-hauls-simulated") / "hauls.csv"
    return {
        "ages.csv": ages.to_csv,
        "catch.csv": lambda to: shutil.copy(
            dataset_folder("haddock-simulated") / "catch_numbers.csv", to
        ),
        "catches.csv": pd.DataFrame({"catch": fleet.catch, "effort": fleet.effort}).to_csv,
        "hauls.csv": lambda to: shutil.copy(hauls, to),
        "pairs.csv": series[["ssb", "recruits"]].dropna().to_csv,
    }


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text(encoding="utf-8")], ids=lambda p: p.name
)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch, cli, own_files):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    for file, _, text in blocks:
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
    for name, write in own_files.items():
        if not Path(name).exists():
            write(name)
    names = {"__name__": "__main__"}
    for _, language, text in blocks:
        if language == "python":
            exec(text, names)
        for prompt, line, shown in COMMAND.findall(text.replace("\\\n", " ")):
            words = shlex.split(line, comments=True)
            if not PLACEHOLDER.search(" ".join(words)):
                run, code = cli(*words), re.search(r"exits with (\d)", line)
                assert run.exit_code == (int(code[1]) if code else 0), f"{line}\n{run.output}"
                check_printed(shown if prompt else "", run.output)


def check_printed(shown, printed):
    flowing = " ".join(printed.split())
    for piece in re.split(r"\n|\.\.\.", shown):
        assert " ".join(piece.split()) in flowing, printed

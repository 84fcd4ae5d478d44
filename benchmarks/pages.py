"""Run measuring modules, and write their tables into the docs.

A page marks the place of a table with ``<!-- table: NAME -->`` and ``<!-- end -->``.
"""

import importlib
import pkgutil
import re
import sys
import warnings
from pathlib import Path
from types import ModuleType

import pandas as pd

DOCS = Path(__file__).resolve().parents[1] / "docs"


def markdown(table: pd.DataFrame) -> str:
    """A table of text, its index as the first column."""
    rows = [
        [table.index.name or "", *table.columns],
        ["---", *["---:"] * len(table.columns)],
        *table.itertuples(name=None),
    ]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def publish(name: str, table: pd.DataFrame) -> None:
    text = markdown(table)
    print(f"\n{name}\n{text}", flush=True)
    place = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        content = page.read_text(encoding="utf-8")
        if place.search(content):
            page.write_text(place.sub(lambda m: f"{m[1]}{text}\n{m[2]}", content), encoding="utf-8")
            return
    print(f"No page has a place for the table '{name}'.", file=sys.stderr)


def run(package: ModuleType) -> None:
    """Publish the ``tables()`` of the modules named on the command line, or of them all."""
    found = [m.name for m in pkgutil.iter_modules(package.__path__) if not m.name.startswith("_")]
    warnings.simplefilter("ignore", UserWarning)
    for module in sys.argv[1:] or found:
        for name, table in importlib.import_module(f"{package.__name__}.{module}").tables():
            publish(name, table)

"""Notice what is left of a bundled example in a copy whose data have been typed over."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fishstock.data.stock import Stock
from fishstock.io.datasets import PROJECT_FILE, dataset_folders
from fishstock.io.sections import SECTIONS
from fishstock.io.sources import ProjectFile
from fishstock.io.stock_reader import StockReader

# These are true of one stock only.
_MARKS = (
    *(("stock", key) for key in ("name", "description", "source")),
    *(("compare", key) for key in ("references", "caveats")),
)


def leftovers(path: Path, content: Mapping[str, Any], stock: Stock) -> Iterator[str]:
    """A note, if a project speaks of an example but has other catches than the example's."""
    folders = dataset_folders()
    if path.parent in folders.values() or not _has_marks(content):
        return
    left: dict[str, list[str]] = {}
    for name, folder in folders.items():
        file = folder / PROJECT_FILE
        example = tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}
        marks = [".".join(k) for k in _MARKS if (v := _at(content, k)) and v == _at(example, k)]
        if marks and _shares_catches(stock, file):
            return
        if marks:
            same = [key for key in SECTIONS if key in content and content[key] == example.get(key)]
            left[name] = marks + [f"the settings of {', '.join(same)}"] * bool(same)
    if left:
        name = max(left, key=lambda name: len(left[name]))
        yield (
            f"These are not the catches of the example '{name}', but the project still has its "
            f"{', '.join(left[name])}. Check every setting, M and the units too, or begin with "
            "'fishstock init template FILE.xlsx'."
        )


def _has_marks(content: Mapping[str, Any]) -> bool:
    """Whether it is more than a table under the name of its file."""
    return any(_at(content, key) for key in _MARKS[1:]) or any(key in content for key in SECTIONS)


def _at(content: Mapping[str, Any], key: tuple[str, str]) -> Any:
    table = content.get(key[0])
    return table.get(key[1]) if isinstance(table, Mapping) else None


def _shares_catches(stock: Stock, file: Path) -> bool:
    """A copy with years added, ages pooled or some catches revised is still the example."""
    source = ProjectFile(file)
    data = {key: source.content[key] for key in source.content.keys() - {*SECTIONS, "variants"}}
    del data["format"]
    own, theirs = _catches(stock), _catches(StockReader(source, lambda key: False).read(data))
    return len(own & theirs) >= min(len(own), len(theirs)) / 4


def _catches(stock: Stock) -> set[tuple[int, float]]:
    columns = [fleet.catch for fleet in stock.fleets.values() if fleet.catch is not None]
    if stock.catch_numbers is not None:
        columns += [stock.catch_numbers[age] for age in stock.catch_numbers]
    return {pair for c in columns for pair in zip(c.index, c, strict=True) if pair[1] > 0}

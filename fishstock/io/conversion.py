"""Write a project in another format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from fishstock.data.validation import require_one_of
from fishstock.errors import InputError
from fishstock.io.datasets import PROJECT_FILE
from fishstock.io.folder import write_new
from fishstock.io.layers import FORMAT
from fishstock.io.lowestoft.writing import lowestoft_files
from fishstock.io.project import Project, write_workbook
from fishstock.io.stock_schema import DataTables
from fishstock.io.stock_writer import stock_content, stock_tables
from fishstock.io.tables.grid import is_workbook
from fishstock.io.workbook.writing import workbook_file

FORMATS = {
    "project": "a project",
    "workbook": "a workbook",
    "lowestoft": "Lowestoft files",
    "sam": "SAM files",
}


def default_format(project: Project, target: str | Path) -> str:
    """A workbook for ``.xlsx``; otherwise Lowestoft files for a project file, or else a project."""
    if is_workbook(Path(target)):
        return "workbook"
    return "project" if project.imported else "lowestoft"


def convert(project: Project, target: str | Path, *, to: str | None = None) -> list[str]:
    """Write a project's data, settings and variants in another format. Nothing is overwritten.

    ``load_project`` reads the same stock back from any of them.

    Args:
        target: A folder, or an ``.xlsx`` file for a workbook.
        to: ``"project"``, ``"workbook"``, ``"lowestoft"`` or ``"sam"``. By default a project file
            becomes Lowestoft files, and anything else a project.

    Returns:
        A note on whatever could not be carried over.
    """
    to = to or default_format(project, target)
    require_one_of(to, tuple(FORMATS), "to")
    if to != "workbook" and is_workbook(Path(target)):
        raise InputError(f"is the name of a workbook, not of a folder for {to}", origin=str(target))
    home, settings, notes = project.path.parent, project.tables(), []
    variants = {}
    for name, changes in settings.pop("variants").items():
        try:
            variants[name] = _with_tables(project, name, changes)
        except InputError as error:
            notes.append(f"The variant '{name}' is left out: {error}")
    named = set(_files(settings, {path.name for path in home.iterdir() if path.is_file()}))
    settings |= {"variants": variants} if variants else {}
    if to == "workbook":
        write_workbook(Path(target), workbook_file(project.stock, settings))
        return notes + [f"The settings name {name}; keep it beside the workbook." for name in named]
    if to == "project":
        content, tables = stock_tables(project.stock, settings)
        written = {PROJECT_FILE: tomli_w.dumps({"format": FORMAT, **content}), **tables}
    else:
        with project.locating():
            written = lowestoft_files(project.stock, settings, sam=to == "sam")
    notes += [
        f"The settings name {name}, which could not be copied." for name in named & set(written)
    ]
    write_new(Path(target), {**{name: (home / name).read_bytes() for name in named}, **written})
    return notes


def _with_tables(project: Project, name: str, changes: dict[str, Any]) -> dict[str, Any]:
    """A variant's changes, with what it reads from tables in place of their names."""
    if not changes.keys() & DataTables.model_fields:
        return changes
    varied = project.with_variant(name)
    read = {key for key in varied.read_keys if _reaches(changes, key)}
    if read and "plus_group_age" in changes.get("stock", {}):
        raise InputError(f"it pools ages and reads other tables; convert it with --variant {name}")
    content = stock_content(varied.stock)
    for *path, last in read:
        table, source = changes, content
        for part in path:
            table, source = table[str(part)], source[str(part)]
        value = source[str(last)]
        table[str(last)] = value if isinstance(value, pd.Series | pd.DataFrame) else list(value)
    return changes


def _reaches(changes: Any, key: tuple[str | int, ...]) -> bool:
    return not key or (key[0] in changes and _reaches(changes[key[0]], key[1:]))


def _files(content: Any, names: set[str]) -> Iterator[str]:
    """Those of these files that some settings name."""
    if isinstance(content, Mapping | list):
        for item in content.values() if isinstance(content, Mapping) else content:
            yield from _files(item, names)
    elif isinstance(content, str) and content in names:
        yield content

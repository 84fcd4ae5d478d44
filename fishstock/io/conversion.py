"""Write a project in another format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from fishstock.data.validation import require_one_of
from fishstock.io.datasets import PROJECT_FILE
from fishstock.io.folder import write_new
from fishstock.io.layers import FORMAT
from fishstock.io.lowestoft.writing import lowestoft_files
from fishstock.io.project import Project
from fishstock.io.stock_writer import stock_tables

FORMATS = {"project": "a project", "lowestoft": "Lowestoft files", "sam": "SAM files"}


def convert(project: Project, folder: str | Path, *, to: str) -> list[str]:
    """Write a project's data and settings as a ``"project"``, ``"lowestoft"`` or ``"sam"`` files.

    ``load_project`` reads the same stock back from any of them. No existing file is overwritten.
    Returns a note on each variant that could not be carried over.
    """
    require_one_of(to, tuple(FORMATS), "to")
    home, settings, notes = project.path.parent, project.tables(), []
    variants = {}
    for name, changes in settings.pop("variants").items():
        if any(_files(changes, home)) or _names_a_column(changes):
            notes.append(
                f"The variant '{name}' reads other tables and is left out; convert it on its own "
                f"with --variant {name}."
            )
        else:
            variants[name] = changes
    named = set(_files(settings, home))
    settings |= {"variants": variants} if variants else {}
    if to == "project":
        content, tables = stock_tables(project.stock)
        written = {PROJECT_FILE: tomli_w.dumps({"format": FORMAT, **content, **settings}), **tables}
    else:
        with project.locating():
            written = lowestoft_files(project.stock, settings, sam=to == "sam")
    notes += [
        f"The settings name {name}, which could not be copied." for name in named & set(written)
    ]
    write_new(Path(folder), {**{name: (home / name).read_bytes() for name in named}, **written})
    return notes


def _files(content: Any, home: Path) -> Iterator[str]:
    """The files of the project's own folder that some settings name."""
    if isinstance(content, Mapping | list):
        for item in content.values() if isinstance(content, Mapping) else content:
            yield from _files(item, home)
    elif isinstance(content, str) and content in {p.name for p in home.iterdir() if p.is_file()}:
        yield content


def _names_a_column(changes: Any) -> bool:
    tables = changes.items() if isinstance(changes, Mapping) else ()
    return any(key in ("file", "column") or _names_a_column(value) for key, value in tables)

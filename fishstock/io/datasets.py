"""The data sets that come with the package."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path

import pandas as pd

from fishstock.errors import InputError, unknown
from fishstock.io.text import read_text

PROJECT_FILE = "stock.toml"
# A table of hauls is not a stock, and has a project file of its own.
HAULS_FILE = "hauls.toml"
_KINDS = {PROJECT_FILE: "stock", HAULS_FILE: "hauls"}


def dataset_folders() -> dict[str, Path]:
    """The folder of each bundled data set, by name."""
    package = Path(__file__).resolve().parents[1]
    # A wheel carries them inside the package; a checkout has them beside it.
    root = (
        package / "_datasets" if (package / "_datasets").is_dir() else package.parent / "datasets"
    )
    files = sorted(file for file in root.glob("*/*.toml") if file.name in _KINDS)
    return {file.parent.name: file.parent for file in files}


def dataset_folder(name: str) -> Path:
    folders = dataset_folders()
    if name not in folders:
        raise InputError(unknown("data set", name, folders))
    return folders[name]


def project_file(folder: Path) -> Path:
    """The project file of a bundled data set."""
    return next(folder / name for name in _KINDS if (folder / name).is_file())


def hauls_file(source: str | Path) -> Path | None:
    """The project file that ``source`` stands for, if that describes hauls and not a stock."""
    path = Path(source)
    if path.suffix == ".toml" and path.is_file():
        is_hauls = re.search(r"^\s*\[hauls\]", read_text(path), re.MULTILINE)
        return path if is_hauls or path.name == HAULS_FILE else None
    folders = [path, path / "inputs"]
    if isinstance(source, str) and source in (bundled := dataset_folders()):
        if (path / HAULS_FILE).is_file():
            raise InputError(
                f"'{source}' is both a bundled data set and a project in this folder; write "
                f"./{source} for yours, or run from another folder for the bundled one"
            )
        folders = [bundled[source]]
    files = (folder / name for folder in folders for name in _KINDS)
    found = next((file for file in files if file.is_file()), None)
    return found if found and found.name == HAULS_FILE else None


def refuse_hauls(source: str | Path) -> None:
    """Stop a command that needs a stock, if it was given hauls."""
    if hauls_file(source):
        raise InputError(
            f"is a table of hauls, not a stock. 'fishstock glm {source} --out DIR' turns it into "
            "an index, which a stock's [indices.NAME] table can then read",
            origin=str(source),
        )


def list_datasets() -> pd.DataFrame:
    """The bundled data sets: ``title``, ``description``, ``source`` and ``variants`` by name.

    ``kind`` is ``"stock"``, for ``load_project``, or ``"hauls"``, for ``load_hauls``.
    """
    rows = {}
    for name, folder in dataset_folders().items():
        file = project_file(folder)
        content, kind = tomllib.loads(file.read_text(encoding="utf-8")), _KINDS[file.name]
        about, variants = content[kind], content.get("variants", {})
        rows[name] = {
            "title": about["name"],
            "description": about.get("description", ""),
            "source": about.get("source", ""),
            "variants": {key: variant.get("description", "") for key, variant in variants.items()},
            "kind": kind,
        }
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="name"))

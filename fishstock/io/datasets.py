"""The data sets that come with the package."""

from __future__ import annotations

import tomllib
from pathlib import Path

import pandas as pd

from fishstock.errors import InputError, unknown

PROJECT_FILE = "stock.toml"


def dataset_folders() -> dict[str, Path]:
    """The folder of each bundled data set, by name."""
    package = Path(__file__).resolve().parents[1]
    # A wheel carries them inside the package; a checkout has them beside it.
    root = (
        package / "_datasets" if (package / "_datasets").is_dir() else package.parent / "datasets"
    )
    return {file.parent.name: file.parent for file in sorted(root.glob(f"*/{PROJECT_FILE}"))}


def dataset_folder(name: str) -> Path:
    folders = dataset_folders()
    if name not in folders:
        raise InputError(unknown("data set", name, folders))
    return folders[name]


def list_datasets() -> pd.DataFrame:
    """The bundled data sets: ``title``, ``description``, ``source`` and ``variants`` by name."""
    rows = {}
    for name, folder in dataset_folders().items():
        content = tomllib.loads((folder / PROJECT_FILE).read_text(encoding="utf-8"))
        stock, variants = content["stock"], content.get("variants", {})
        rows[name] = {
            "title": stock["name"],
            "description": stock.get("description", ""),
            "source": stock.get("source", ""),
            "variants": {key: variant.get("description", "") for key, variant in variants.items()},
        }
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="name"))

"""Project files: a ``stock.toml`` with its tables, the settings of each method, and variants."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.checked import DataWarning
from fishstock.estimation.result import Result
from fishstock.io.datasets import PROJECT_FILE, dataset_folders, refuse_hauls
from fishstock.io.folder import whole, write_new
from fishstock.io.layers import FORMAT, Layers, Override
from fishstock.io.lowestoft.fileset import find_fileset, is_lowestoft
from fishstock.io.lowestoft.reading import Imported
from fishstock.io.sections import SECTIONS, section_schema
from fishstock.io.stock_reader import StockReader
from fishstock.io.stock_schema import DataTables
from fishstock.io.stock_writer import stock_tables
from fishstock.io.toml import Document
from fishstock.methods import METHODS, method

# Where a folder of saved results keeps the project that it came from.
INPUTS = "inputs"


class Project:
    """A stock with its settings, as read by ``load_project``.

    Attributes:
        path: The project file, or the Lowestoft or SAM file that stands for the set.
        imported: Whether it was read from Lowestoft or SAM files.
        stock: The data, after any variants and overrides.
        label: The names of the variants in force.
        variants: The description of each variant that the file offers.
        notes: What was passed over in reading the tables.
    """

    def __init__(
        self, path: Path, variants: Sequence[str] = (), overrides: Sequence[Override] = ()
    ) -> None:
        self.path = path
        self.label = " + ".join(variants)
        imported = Imported(path) if is_lowestoft(path) else None
        self.imported = imported is not None
        self._layers = Layers(imported or Document(path), variants, overrides)
        self.variants = self._layers.descriptions
        self._reader = StockReader(path.parent, imported.held if imported else None)
        content = self._layers.content
        with self.locating():
            for key in content:
                if key not in (*DataTables.model_fields, *SECTIONS):
                    raise InputError(self._misplaced(key), (key,))
            self.stock = self._reader.read({k: v for k, v in content.items() if k not in SECTIONS})
        self.notes = tuple(
            dict.fromkeys([*(imported.notes if imported else ()), *self._reader.notes])
        )
        for name in filter(self._layers.changed, SECTIONS):
            self.settings(name)

    def __repr__(self) -> str:
        return f"<Project {self.stock.name!r}{f' ({self.label})' if self.label else ''}>"

    @property
    def methods(self) -> list[str]:
        """The methods that the file has settings for."""
        return [name for name in self._layers.content if name in METHODS]

    def settings(self, name: str) -> Any:
        """One command's settings: the file's, or the defaults if it has none."""
        schema = section_schema(name)
        with self.locating(), within(name):
            return schema.parse(self._layers.content.get(name, {}))

    def tables(self) -> dict[str, Any]:
        """The tables of settings as written, with any changes, and the other ``variants``."""
        others = {
            n: t for n, t in self._layers.variants.items() if n not in self.label.split(" + ")
        }
        sections = {name: table for name, table in self._layers.content.items() if name in SECTIONS}
        return copy.deepcopy({**sections, "variants": others})

    def validate(self, name: str) -> list[str]:
        """Raise the InputError that ``fit`` would, or return the notes on the data."""
        with self.locating():
            return method(name).validate(self.stock, self.settings(name))

    def fit(self, name: str) -> Result:
        """Run a method on this stock with its settings."""
        for note in self.notes:
            warnings.warn(note, DataWarning, stacklevel=2)
        with self.locating():
            result = method(name).fit(self.stock, self.settings(name))
        return replace(result, label=self.label, notes=(*self.notes, *result.notes))

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and line, or the option, to any InputError raised in the block."""
        try:
            yield
        except InputError as error:
            table = self._reader.files.get(error.key)
            origin = error.origin or (str(table) if table else self._layers.origin(error.key))
            raise InputError(error.cause, error.key, origin) from None

    def _misplaced(self, key: str) -> str:
        schemas = {(): DataTables} | {(name,): section_schema(name) for name in self.methods}
        for prefix, schema in schemas.items():
            if place := schema.find(key):
                return f"unknown key '{key}' here; did you mean '{'.'.join((*prefix, *place))}'?"
        return unknown("key", key, ["format", *DataTables.model_fields, *SECTIONS, "variants"])


def load_project(
    source: str | Path,
    variant: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
) -> Project:
    """Read a project.

    Args:
        source: A bundled data set's name, a ``stock.toml``, its folder, a folder of results,
            a Lowestoft index file, or a folder of Lowestoft or SAM files.
        variant: The name of a variant in the file, or several to apply in order.
        overrides: Further changes by dotted key, such as ``{"aspm.recruitment.steepness": 0.6}``.
    """
    changes = [Override(key, value, "overrides") for key, value in (overrides or {}).items()]
    return Project(
        find_project(source), [variant] if isinstance(variant, str) else variant, changes
    )


def find_project(source: str | Path) -> Path:
    """The project file that ``source`` stands for.

    A name that is both a data set's and that of a project here is refused as ambiguous.
    """
    refuse_hauls(source)
    bundled, path = dataset_folders(), whole(Path(source))
    local = [file for file in (path / PROJECT_FILE, path / INPUTS / PROJECT_FILE) if file.is_file()]
    if isinstance(source, str) and source in bundled:
        if local and local[0].parent == path:
            raise InputError(
                f"'{source}' is both a bundled data set and a project in this folder; write "
                f"./{source} for yours, or run from another folder for the bundled one"
            )
        return bundled[source] / PROJECT_FILE
    if local or path.is_file():
        return local[0] if local else path
    if path.is_dir():
        if found := find_fileset(path):
            return found
        raise InputError(
            f"holds no {PROJECT_FILE}, and no Lowestoft or SAM files", origin=str(path)
        )
    raise InputError(f"no such file or folder, and {unknown('data set', source, bundled)}")


def project_files(stock: Stock, settings: Mapping[str, Schema]) -> dict[str, str]:
    """The text of a project file and its tables, by file name."""
    content, files = stock_tables(stock)
    sections = {name: section.to_table() for name, section in settings.items()}
    text = tomli_w.dumps({"format": FORMAT, **content, **sections})
    return {PROJECT_FILE: text, **files}


def save_project(
    stock: Stock, folder: str | Path, settings: Mapping[str, Schema] | None = None
) -> Path:
    """Write a stock, with settings by method, as a project. No existing file is overwritten."""
    for name in settings or {}:
        section_schema(name)
    write_new(Path(folder), project_files(stock, settings or {}))
    return Path(folder) / PROJECT_FILE

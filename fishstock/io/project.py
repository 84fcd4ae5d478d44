"""Project files: a ``stock.toml`` with its tables, the settings of each method, and variants."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from fishstock.data.scale import check_scale, scale_doubts
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.errors import InputError, Key, unknown, within
from fishstock.estimation.checked import DataWarning
from fishstock.estimation.result import Result
from fishstock.io.datasets import PROJECT_FILE, dataset_folders, refuse_hauls
from fishstock.io.folder import whole, write_new
from fishstock.io.layers import FORMAT, Layers, Override
from fishstock.io.leftovers import leftovers
from fishstock.io.lowestoft.fileset import find_fileset
from fishstock.io.opening import open_source
from fishstock.io.sections import SECTIONS, section_schema
from fishstock.io.sources import ProjectFile, with_only_fleet
from fishstock.io.stock_reader import StockReader
from fishstock.io.stock_schema import DataTables
from fishstock.io.stock_writer import stock_tables
from fishstock.io.tables.grid import is_workbook, locate
from fishstock.io.text import absence
from fishstock.io.workbook.writing import workbook_file
from fishstock.methods import METHODS, method

# Where a folder of saved results keeps the project that it came from.
INPUTS = "inputs"


class Project:
    """A stock with its settings, as read by ``load_project``.

    Attributes:
        path: The project file, workbook or table, or the Lowestoft file that stands for a set.
        imported: Whether it was read from anything but a project file.
        stock: The data, after any variants and overrides.
        label: The names of the variants in force.
        variants: The description of each variant that the file offers.
        notes: What was passed over or assumed in reading the tables, and what looks wrong.
    """

    def __init__(
        self,
        path: Path,
        variants: Sequence[str] = (),
        overrides: Sequence[Override] = (),
        *,
        strict: bool = True,
    ) -> None:
        """With ``strict``, data whose units disagree by a factor near 1000 are refused."""
        self.path = path
        self.label = " + ".join(variants)
        self._changes = tuple(variants), tuple(overrides)
        source = open_source(path)
        self.imported = not isinstance(source, ProjectFile)
        self._layers = Layers(source, variants, with_only_fleet(source, overrides))
        self.variants = self._layers.descriptions
        self._reader = StockReader(source, self._layers.overridden)
        content = self._layers.content
        with self.locating():
            for key in content:
                if key not in (*DataTables.model_fields, *SECTIONS):
                    raise InputError(self._misplaced(key), (key,))
            self.stock = self._reader.read({k: v for k, v in content.items() if k not in SECTIONS})
            if strict:
                check_scale(self.stock)
        notes = [*leftovers(path, content, self.stock), *source.notes, *self._reader.notes]
        notes += scale_doubts(self.stock)
        self.notes = tuple(dict.fromkeys(notes))
        for name in filter(self._layers.changed, SECTIONS):
            self.settings(name)

    def __repr__(self) -> str:
        return f"<Project {self.stock.name!r}{f' ({self.label})' if self.label else ''}>"

    @property
    def methods(self) -> list[str]:
        """The methods that the file has settings for."""
        return [name for name in self._layers.content if name in METHODS]

    @property
    def read_keys(self) -> list[Key]:
        """The keys whose values were read from tables."""
        return list(self._reader.origins)

    def with_variant(self, name: str) -> Project:
        """This project with one more of its variants."""
        variants, overrides = self._changes
        return Project(self.path, [*variants, name], overrides)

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
            table = self._reader.origins.get(error.key)
            origin = error.origin or table or self._layers.origin(error.key)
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
            a workbook, a lone table, a Lowestoft index file, or a folder of Lowestoft or SAM files.
        variant: The name of a variant in the file, or several to apply in order.
        overrides: Further changes by dotted key, such as ``{"aspm.recruitment.steepness": 0.6}``.
            A file that they name is looked for in the current folder first.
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
    if local or os.path.isfile(locate(path).path):
        return local[0] if local else path
    if path.is_dir():
        if found := find_fileset(path):
            return found
        raise InputError(
            f"holds no {PROJECT_FILE}, and no Lowestoft or SAM files", origin=str(path)
        )
    if path.suffix[1:2].isalpha():
        raise InputError(absence(locate(path).path), origin=str(source))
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
    """Write a stock, with settings by method, as a project. No existing file is overwritten.

    In place of a folder, a name that ends with ``.xlsx`` gives a workbook.
    """
    for name in settings or {}:
        section_schema(name)
    if is_workbook(Path(folder)):
        sections = {name: section.to_table() for name, section in (settings or {}).items()}
        return write_workbook(Path(folder), workbook_file(stock, sections))
    write_new(Path(folder), project_files(stock, settings or {}))
    return Path(folder) / PROJECT_FILE


def write_workbook(path: Path, content: bytes) -> Path:
    if path.suffix.lower() != ".xlsx":
        raise InputError("the name of a workbook must end with .xlsx", origin=str(path))
    write_new(path.parent, {path.name: content})
    return path

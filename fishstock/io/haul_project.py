"""A ``hauls.toml``, or a bare table, with the settings of its standardisation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishstock import glm
from fishstock.data.schema import Schema
from fishstock.errors import InputError, Key, spans, unknown
from fishstock.glm.fitting import prepare
from fishstock.glm.settings import Settings
from fishstock.io.datasets import HAULS_FILE, PROJECT_FILE, dataset_folders, hauls_file
from fishstock.io.hauls import read_hauls
from fishstock.io.layers import FORMAT, Layers, Override
from fishstock.io.tables.dates import Order
from fishstock.io.toml import Document

_KINDS = {"f": "numbers", "i": "numbers", "M": "dates"}


class HaulsTable(Schema):
    file: str
    name: str = ""
    description: str = ""
    source: str = ""
    unit: str = ""
    sheet: str | None = None
    date_order: Order | None = None


class _Tables(Schema):
    hauls: HaulsTable
    glm: Settings = Settings()


class _BareTable(Document):
    """The project file that a table without one would have."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.content = {"format": FORMAT, "hauls": {"file": path.name}}

    def origin(self, key: Key) -> str:
        return str(self.path)


class HaulProject:
    """Hauls with their settings, as read by ``load_hauls``.

    Attributes:
        path: The project file, or the bare table.
        hauls: The table.
        settings: The ``[glm]`` table, after any variants and overrides.
        variants: The description of each variant that the file offers.
    """

    def __init__(
        self,
        path: Path,
        variants: Sequence[str] = (),
        overrides: Sequence[Override] = (),
        *,
        rules: Sequence[str] = (),
    ) -> None:
        self.path = path
        self._extra_rules: dict[Key, str] = {}
        document = Document(path) if path.suffix == ".toml" else _BareTable(path)
        self._layers = Layers(document, variants, overrides)
        self.variants = self._layers.descriptions
        with self.locating():
            tables = _Tables.parse(self._layers.content)
        # Rules from the command line come after the file's, not in place of them.
        about, own = tables.hauls, tables.glm.keep
        self.settings = tables.glm.model_copy(update={"keep": (*own, *rules)})
        self._extra_rules = {("glm", "keep", i): rule for i, rule in enumerate(rules, len(own))}
        found = read_hauls(path.parent / about.file, date_order=about.date_order, sheet=about.sheet)
        name = (about.name or found.name) + f" ({' + '.join(variants)})" * bool(variants)
        self.hauls = replace(
            found, name=name, description=about.description, source=about.source, unit=about.unit
        )

    def __repr__(self) -> str:
        return f"<HaulProject {self.hauls.name!r}>"

    def fit(self) -> glm.Standardisation:
        """Standardise these hauls with their settings."""
        with self.locating():
            return glm.fit(self.hauls, self.settings)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and line, or the option, to any InputError raised in the block."""
        try:
            yield
        except InputError as error:
            if error.origin:
                raise InputError(error.cause, origin=error.origin) from None
            if error.key in self._extra_rules:
                raise InputError(
                    error.cause, origin=f"--keep {self._extra_rules[error.key]}"
                ) from None
            key = () if error.key == ("glm",) else error.key
            raise InputError(error.cause, key, self._layers.origin(key)) from None


def load_hauls(
    source: str | Path,
    variant: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
) -> HaulProject:
    """Read hauls, with any settings that come with them.

    Args:
        source: A bundled data set's name, a ``hauls.toml``, its folder, a folder of results, or
            a bare table as delimited text or an Excel workbook.
        variant: The name of a variant in the file, or several to apply in order.
        overrides: Further changes by dotted key, such as ``{"glm.family": "tweedie"}``.
    """
    changes = [Override(key, value, "overrides") for key, value in (overrides or {}).items()]
    return HaulProject(
        find_hauls(source), [variant] if isinstance(variant, str) else variant, changes
    )


def find_hauls(source: str | Path) -> Path:
    """The project file, or the bare table, that ``source`` stands for."""
    path, bundled = Path(source), dataset_folders()
    if found := hauls_file(source):
        return found
    if (path / HAULS_FILE).is_file():
        return path / HAULS_FILE
    if path.name == PROJECT_FILE or (path / PROJECT_FILE).is_file() or source in bundled:
        cause = "is a stock, but this needs a table with one row for each haul"
        raise InputError(cause, origin=str(source))
    if path.is_dir():
        raise InputError(f"holds no {HAULS_FILE}; name the table itself", origin=str(path))
    if path.exists() or path.suffix:
        return path
    names = [name for name in bundled if hauls_file(bundled[name])]
    raise InputError(f"no such file or folder, and {unknown('data set', source, names)}")


def inspect_hauls(project: HaulProject) -> dict[str, Any]:
    """What ``fishstock check`` reports about hauls. ``errors`` would stop ``fishstock glm``."""
    hauls, errors = project.hauls, []
    table = hauls.table
    found: dict[str, Any] = {
        "name": hauls.name,
        "kind": "hauls",
        "years": None,
        "ages": None,
        "catch_numbers_total": None,
        "indices": [],
        "hauls": len(table),
        "columns": {str(name): _KINDS.get(t.kind, "labels") for name, t in table.dtypes.items()},
    }
    notes = list(hauls.notes)
    try:
        with project.locating():
            data = prepare(hauls, project.settings)
        notes = data.notes
        found["years"] = [data.years[0], data.years[-1]]
        found["used"] = {"hauls": data.count, "zeros": int((data.catch == 0).sum())}
        found["used"]["years"] = spans(data.years)
        found["removed"] = data.cleaning.table()["hauls"].to_dict()
    except InputError as error:
        errors.append(str(error))
    return {**found, "errors": errors, "problems": errors + notes}


def hauls_text(found: Mapping[str, Any]) -> str:
    """The findings for a terminal, less the errors."""
    lines = [found["name"], f"A table of {found['hauls']:,} hauls for 'fishstock glm', not a stock"]
    for kind in ("dates", "numbers", "labels"):
        if names := [name for name, holds in found["columns"].items() if holds == kind]:
            lines.append(f"Columns of {kind}: {', '.join(names)}")
    if used := found.get("used"):
        lines.append(
            f"After cleaning: {used['hauls']:,} hauls in {used['years']}, of which "
            f"{used['zeros']:,} caught nothing"
        )
    notes = [f"Note: {note}" for note in found["problems"] if note not in found["errors"]]
    return "\n".join(
        [*lines, "", *(notes if found["problems"] else ["No problems found."])]
    ).rstrip()

"""A report page built from sections of text, tables and figures. Every text is escaped."""

from __future__ import annotations

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from fishstock._version import __version__
from fishstock.estimation.checks import Check, Status
from fishstock.io.saved.common import csv_files, in_folder
from fishstock.io.stock_writer import safe_name
from fishstock.plots.style import png

REPORT = "report.html"


@dataclass(frozen=True)
class Picture:
    """A figure, which is also saved as ``figures/NAME.png``."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Table:
    """A table whose cells are already text. A ``folded`` one opens on a click."""

    table: pd.DataFrame
    caption: str
    folded: bool = False


@dataclass(frozen=True)
class Bullets:
    """A list of short texts."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs (plain strings), figures, tables, lists and lists of checks."""

    title: str
    items: Sequence[str | Picture | Table | Bullets | tuple[Check, ...]]


def checks_section(checks: tuple[Check, ...], title: str = "Checks") -> Section:
    return Section(title, [checks] if checks else [])


def notes_section(notes: Sequence[str]) -> Section:
    return Section("Notes on the data", [Bullets(notes)] if notes else [])


@dataclass(frozen=True)
class Page:
    """A report. ``verdict`` stands at the top, in the colour of ``status``.

    ``tables`` are those that were worked out only for its figures, and are saved with them.
    """

    title: str
    subtitle: str
    verdict: str
    status: Status
    sections: Sequence[Section]
    credit: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def files(self) -> dict[str, str | bytes]:
        """``report.html``, which needs no other file, and each figure."""
        files: dict[str, str | bytes] = dict(in_folder("tables", csv_files(self.tables)))

        def embed(picture: Picture) -> str:
            image, stem = png(picture.figure), f"figures/{safe_name(picture.name)}"
            name = f"{stem}_{len(files)}.png" if f"{stem}.png" in files else f"{stem}.png"
            files[name] = image
            return f"data:image/png;base64,{base64.b64encode(image).decode()}"

        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("fishstock.report"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        sections = [section for section in self.sections if section.items]
        files[REPORT] = templates.get_template("page.html").render(
            page=self,
            sections=sections,
            embed=embed,
            prose_columns=_prose_columns,
            version=__version__,
        )
        return files


def _prose_columns(table: pd.DataFrame) -> list[bool]:
    """Which columns hold mostly words, and so are set flush left and allowed to wrap."""
    return [
        sum(bool(re.search(r"[^\W\d]{4}", str(cell))) for cell in column) > len(table) / 2
        for _, column in table.items()
    ]

"""What a stock can be read from: a project file, or something that stands in for one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from fishstock.io.layers import Source
from fishstock.io.tables import HeldTable, Table
from fishstock.io.toml import Document

# The fleet of a source that names none.
FLEET = "fishery"


class StockSource(Source, Protocol):
    """The content of a project file, with any tables that are not files beside it."""

    @property
    def informal(self) -> bool:
        """Whether its tables may set the units, and the defaults that it relies on are noted."""

    @property
    def notes(self) -> Sequence[str]: ...

    @property
    def titles(self) -> Sequence[tuple[str, str, str]]:
        """Those of held tables: the key of ``[units]``, the title and its file."""

    def table(self, name: str) -> Table | HeldTable | None: ...


class ProjectFile(Document):
    """A ``stock.toml``."""

    informal = False
    notes = titles = ()

    def table(self, name: str) -> None:
        return None

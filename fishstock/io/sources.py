"""What a stock can be read from: a project file, or something that stands in for one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from fishstock.errors import InputError
from fishstock.io.layers import Override, Source
from fishstock.io.tables import HeldTable, Table
from fishstock.io.toml import Document

# The fleet of a source that names none.
FLEET = "fishery"
# In an override, stands for the name of a stock's only fleet.
ONLY_FLEET = "\0"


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


def with_only_fleet(source: Source, overrides: Sequence[Override]) -> list[Override]:
    """The overrides, with the fleet's own name in any table that is keyed by ``ONLY_FLEET``."""
    fleets = source.content.get("fleets")
    names = list(fleets) if fleets and isinstance(fleets, dict) else [FLEET]

    def named(change: Override) -> Override:
        if not isinstance(change.value, dict) or ONLY_FLEET not in change.value:
            return change
        if len(names) > 1:
            cause = f"does not say which fleet it is for: {' or '.join(names)}"
            raise InputError(cause, origin=change.origin)
        return change._replace(value={names[0]: change.value[ONLY_FLEET]})

    return list(map(named, overrides))

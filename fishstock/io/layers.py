"""A project file with variants and overrides laid over it, and where each setting came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from fishstock.data.limits import DEEPEST
from fishstock.data.schema import merge
from fishstock.errors import InputError, Key, unknown
from fishstock.io.toml import leaves, nested, shared_length, split_key

FORMAT = 1


class Override(NamedTuple):
    """One changed setting, and what to call its source in an error."""

    key: str
    value: Any
    origin: str


class Source(Protocol):
    """A project file, or files of another format that stand in for one."""

    path: Path
    content: dict[str, Any]

    def origin(self, key: Key) -> str: ...


class Layers:
    """The merged ``content`` of a project file, without its format number and variants."""

    def __init__(
        self, document: Source, variants: Sequence[str], overrides: Sequence[Override]
    ) -> None:
        self._document = document
        self._changes: list[tuple[Key, str]] = []
        self._overridden: list[Key] = []
        self.content = dict(document.content)
        self._check_format(self.content.pop("format", None))
        self.variants = self.content.pop("variants", {})
        self.descriptions = self._descriptions()
        for name in variants:
            if name not in self.variants:
                raise InputError(unknown("variant", name, self.variants), origin=str(document.path))
            changes = {k: v for k, v in self.variants[name].items() if k != "description"}
            self._lay(changes, variant=name)
        for override in overrides:
            key = split_key(override.key)
            if not 0 < len(key) <= DEEPEST:
                raise InputError(f"a key must have 1 to {DEEPEST} parts", origin=override.origin)
            value = str(override.value) if isinstance(override.value, Path) else override.value
            self._lay(nested(key, value), option=override.origin)
            self._overridden += leaves(nested(key, value))

    def origin(self, key: Key) -> str:
        """The option, or the file and line, that last set ``key`` or something within it."""
        for changed, origin in reversed(self._changes):
            if key and shared_length(key, changed) == min(len(key), len(changed)):
                return origin
        return self._document.origin(key)

    def overridden(self, key: Key) -> bool:
        """Whether an override set ``key``, or something that holds it."""
        return any(key[: len(changed)] == changed for changed in self._overridden)

    def changed(self, section: str) -> bool:
        """Whether a variant or an override touched a top-level table."""
        return any(key[0] == section for key, _ in self._changes)

    def _lay(self, changes: Mapping[str, Any], *, variant: str = "", option: str = "") -> None:
        for key in leaves(changes):
            self._changes.append(
                (key, option or self._document.origin(("variants", variant, *key)))
            )
        try:
            self.content = merge(self.content, changes)
        except InputError as error:
            raise InputError(error.cause, error.key, self.origin(error.key)) from None

    def _check_format(self, number: Any) -> None:
        if number is None:
            cause = f"is required; begin the file with the line: format = {FORMAT}"
        elif isinstance(number, int) and number > FORMAT:
            cause = f"is {number}, but this version reads up to {FORMAT}; upgrade fishstock"
        elif number != FORMAT or number is True:
            cause = f"must be {FORMAT}, not {number!r}"
        else:
            return
        raise InputError(cause, ("format",), self._document.origin(("format",)))

    def _descriptions(self) -> dict[str, str]:
        tables = self.variants
        if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
            key = ("variants",)
            raise InputError(
                "each must be a table, [variants.NAME]", key, self._document.origin(key)
            )
        return {name: str(table.get("description", "")) for name, table in tables.items()}

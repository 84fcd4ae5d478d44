"""The keys of a project file as rows of a sheet, and back."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from fishstock.data.limits import DEEPEST
from fishstock.errors import Key
from fishstock.io.tables.cells import Cell, Number, Place, Row
from fishstock.io.tables.grid import Grid
from fishstock.io.tables.labels import word
from fishstock.io.toml import leaves, nested, parse_toml, shared_length, split_key

_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))")


class SheetSettings:
    """Rows of ``key`` and ``value``, after a ``variant`` on the sheet of those."""

    def __init__(self) -> None:
        self.content: dict[str, Any] = {}
        self._origins: dict[tuple[str, ...], str] = {}

    def read(self, grid: Grid, *, variants: bool = False) -> None:
        rows, place = list(grid.rows), grid.place
        wanted = ["variant"] * variants + ["key", "value"]
        start, columns = _heading(rows, wanted, place)
        variant = ""
        for line, cells in rows[start + 1 :]:
            *name, key, text = (cells[column] for column in columns)
            variant = "".join(name) or variant
            if not text:
                continue
            cell, parts = Cell(text, line, columns[-1]), split_key(key)
            if not 0 < len(parts) <= DEEPEST or (variants and not variant):
                raise place.error(f"a value needs a {' and a '.join(wanted[:-1])}", cell)
            prefix = ("variants", _text(variant)) if variants else ()
            try:
                self._set((*prefix, *parts), parse_value(text, parts), place.origin(cell))
            except ValueError as error:
                raise place.error(f"{key}: {error}", cell) from None

    def origin(self, key: Key) -> str | None:
        """The cell that sets ``key``, or something in it or around it."""
        for known, origin in self._origins.items():
            if key and shared_length(key, known) == min(len(key), len(known)):
                return origin
        return None

    def _set(self, key: tuple[str, ...], value: Any, origin: str) -> None:
        table = self.content
        for depth, part in enumerate(key[:-1], start=1):
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                raise ValueError(f"{'.'.join(key[:depth])} already has a value")
        if key[-1] not in table:
            table[key[-1]] = value
            self._origins |= dict.fromkeys(map(_strings, leaves(nested(key, value))), origin)
            return
        # A key that is repeated with a table in each row is a list of them.
        earlier = table[key[-1]]
        items = earlier if isinstance(earlier, list) else [earlier]
        if not all(isinstance(item, dict) for item in [*items, value]):
            raise ValueError("is set more than once")
        table[key[-1]] = [*items, value]
        self._origins = {(*key, str(len(items))): origin, **self._origins, key: origin}


def parse_value(text: str, key: tuple[str, ...]) -> Any:
    """A value as it would be in TOML, though text needs no quotes and ages may be ``1-8``."""
    if key[-1] in ("description", "source", "unit") or key == ("stock", "name"):
        return _text(text)
    if isinstance(text, Number) or text.lower() in ("true", "false"):
        text = text.lower()
    elif _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    elif key[-1].endswith(("ages", "years")) and re.fullmatch(r"\d+ ?[-–] ?\d+", text):
        text = "[{}, {}]".format(*re.split(r"\D+", text))
    elif re.fullmatch(r"[\d.]+(, +[\d.]+)+", text):
        text = f"[{text}]"
    if re.fullmatch(r"\d{4}-\d\d-\d\d 00:00:00", text):
        raise ValueError(
            "is a date; a spreadsheet makes one of a range such as 2-6, so write [2, 6]"
        )
    try:
        return (
            parse_toml(f"value = {text}")["value"] if re.match(r'[-+\d[{"tf]', text) else str(text)
        )
    except ValueError:
        if text[0] in "[{":
            raise ValueError("is not a list such as [1, 8], or a table such as { a = 1 }") from None
        return str(text)


def setting_rows(
    content: Mapping[str, Any], prefix: tuple[str, ...] = ()
) -> Iterator[tuple[str, Any]]:
    """A dotted key and a cell's value for each setting."""
    for name, value in content.items():
        key = (*prefix, name)
        dotted = ".".join(_key_part(part) or part for part in key)
        if isinstance(value, Mapping) and value and all(map(_key_part, value)):
            yield from setting_rows(value, key)
        elif (
            isinstance(value, list | tuple)
            and value[1:]
            and all(isinstance(v, Mapping) for v in value)
        ):
            yield from ((dotted, _inline(item)) for item in value)
        elif isinstance(value, str):
            yield dotted, text_cell(value, key)
        else:
            yield dotted, value if type(value) in (int, float) else _inline(value)


def text_cell(text: str, key: tuple[str, ...] = ("description",)) -> str:
    """Text as it is or, if that would not read back the same, in quotes."""
    try:
        is_plain = text.isprintable() and text == text.strip() and text[:1] not in "#=+-@"
        return text if is_plain and parse_value(text, key) == text else _inline(text)
    except ValueError:
        return _inline(text)


def _text(text: str) -> str:
    try:
        return str(parse_toml(f"value = {text}")["value"] if text[:1] == '"' else text)
    except ValueError:
        return str(text)


def _key_part(name: str) -> str | None:
    """A part of a dotted key that reads back as this name, if there is one."""
    if re.fullmatch(r"[\w-]+", name):
        return name
    quote = next((quote for quote in "\"'" if quote not in name), None)
    return f"{quote}{name}{quote}" if quote and name.isprintable() else None


def _inline(value: Any) -> str:
    """TOML on one line."""
    if isinstance(value, Mapping):
        names = (
            name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _inline(name) for name in value
        )
        pairs = ", ".join(f"{n} = {_inline(v)}" for n, v in zip(names, value.values(), strict=True))
        return f"{{ {pairs} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str):
        signs = json.dumps(value, ensure_ascii=False)
        return "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in signs)
    return str(value).lower()


def _heading(rows: list[Row], wanted: list[str], place: Place) -> tuple[int, list[int]]:
    for start, row in enumerate(rows):
        words = ["key" if word(cell) == "setting" else word(cell) for cell in row.cells]
        if set(wanted) <= set(words):
            return start, [words.index(name) for name in wanted]
    raise place.error(f"needs a heading row with the columns {', '.join(wanted)}")


def _strings(key: Key) -> tuple[str, ...]:
    return tuple(map(str, key))

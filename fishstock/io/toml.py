"""TOML documents: reading them, finding a key's line, and ``key=value`` overrides."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fishstock.data.limits import DEEPEST, LARGEST_SETTINGS
from fishstock.errors import InputError, Key
from fishstock.io.text import read_text

_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')(?:\s*\.\s*(?:[\w-]+|"[^"]*"|'[^']*'))*"""
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_KEY})\s*\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(rf"\s*({_KEY})\s*=(.*)", re.DOTALL)
# Parsing such a key takes time that grows with the square of its length.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){200}""")


class Document:
    """A TOML file's content, and the line on which each key is set."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path, code_page=False, largest=LARGEST_SETTINGS)
        try:
            self.content = parse_toml(self._text)
        except ValueError as error:
            raise InputError(f"is not valid TOML: {error}", origin=str(path)) from None

    def origin(self, key: Key) -> str:
        """The file, with the line that sets ``key`` or else the nearest table that holds it."""
        wanted = tuple(map(str, key))
        best, line = 0, 0
        for number, found in self._keys():
            shared = shared_length(wanted, found)
            if shared > best and shared == min(len(wanted), len(found)):
                best, line = shared, number
        return f"{self.path}, line {line}" if line else str(self.path)

    def _keys(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        table: tuple[str, ...] = ()
        repeats: Counter[tuple[str, ...]] = Counter()
        quoted = False
        for number, line in enumerate(self._text.split("\n"), start=1):
            if not quoted and (header := _HEADER.fullmatch(line)):
                table = split_key(header[2])
                if header[1] == "[[":
                    repeats[table] += 1
                    table = (*table, str(repeats[table] - 1))
                yield number, table
            elif not quoted and (assignment := _ASSIGNMENT.match(line)):
                yield number, (*table, *split_key(assignment[1]))
            quoted ^= (line.count('"""') + line.count("'''")) % 2 == 1


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError for what is not TOML, or is nested beyond the limit."""
    too_deep = ValueError(f"it is nested beyond the limit of {DEEPEST} levels")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [content]
    for _ in range(DEEPEST + 1):
        level = [item for item in level if isinstance(item, dict | list)]
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]
    if level:
        raise too_deep
    return content


def shared_length(left: Key, right: Key) -> int:
    """How many leading parts two keys have in common."""
    differing = (i for i, (a, b) in enumerate(zip(left, right, strict=False)) if str(a) != str(b))
    return next(differing, min(len(left), len(right)))


def split_key(dotted: str) -> tuple[str, ...]:
    """The parts of a dotted key. A part that holds a dot is quoted."""
    parts = re.findall(r""""([^"]*)"|'([^']*)'|([^.\s]+(?:\s+[^.\s]+)*)""", dotted)
    return tuple("".join(part) for part in parts)


def nested(key: tuple[str, ...], value: Any) -> dict[str, Any]:
    """``value`` inside one table for each part of ``key``."""
    return {key[0]: nested(key[1:], value) if key[1:] else value}


def leaves(table: Mapping[str, Any], prefix: Key = ()) -> Iterator[Key]:
    """The key of everything in nested tables that is not itself a table with content."""
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, (*prefix, name))
        else:
            yield (*prefix, name)


def parse_assignment(text: str) -> tuple[str, Any]:
    """Split ``key=value``. The value is TOML or, failing that, plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not split_key(key):
        raise InputError("write it as key=value", origin=f"--set {text}")
    try:
        return key, parse_toml(f"value = {value}")["value"]
    except ValueError:
        # TOML has no ".5" or "5.", but people type them.
        return key, float(value) if re.fullmatch(r"[+-]?(\d+\.|\.\d+)", value) else value

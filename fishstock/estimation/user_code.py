"""A user's own functions: what they declare, where settings hold them, and their errors."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from fishstock.data.schema import Schema
from fishstock.errors import InputError, Key

Held = TypeVar("Held")


def numeric_arguments(function: Callable[..., Any]) -> dict[str, float | None]:
    """The arguments after the first whose default is a number, or None for those without one."""
    declared = list(inspect.signature(function).parameters.values())[1:]
    return {
        p.name: p.default if isinstance(p.default, int | float) else None
        for p in declared
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        and not isinstance(p.default, bool)
        and (p.default is p.empty or isinstance(p.default, int | float))
    }


def blamed(function: Callable[..., Any], error: Exception, cause: str, key: Key = ()) -> InputError:
    """An InputError that points to the line of the function's own file at which ``error`` arose."""
    file = getattr(getattr(function, "__code__", None), "co_filename", None)
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([frame for frame in frames if frame.filename == file] or frames)[-1]
    return InputError(cause, key, f"{frame.filename}, line {frame.lineno}")


def held_in(settings: object, kind: type[Held], key: Key = ()) -> Iterator[tuple[Key, Held]]:
    """Everything of one kind within some settings, with the path to it."""
    if isinstance(settings, kind):
        yield key, settings
    elif isinstance(settings, Schema | Mapping | tuple):
        parts = enumerate(settings) if isinstance(settings, tuple) else dict(settings).items()
        for name, part in parts:
            yield from held_in(part, kind, (*key, name))


def put(table: Any, key: Key, value: object) -> None:
    """Set one entry of nested dicts and lists."""
    for part in key[:-1]:
        table = table[part]
    table[key[-1]] = value

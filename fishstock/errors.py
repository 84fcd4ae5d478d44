"""The error raised for bad input."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

__all__ = ["InputError"]

Key: TypeAlias = tuple[str | int, ...]


class InputError(ValueError):
    """Data or settings that cannot be used.

    Attributes:
        cause: What is wrong and, where there is one, the remedy.
        key: Where it is, as a path into the project file such as ``("aspm", "harvest_limit")``.
        origin: The file and line, or the command-line option, that it came from.
    """

    def __init__(self, cause: str, key: Key = (), origin: str = "") -> None:
        super().__init__(cause, key, origin)
        self.cause = cause
        self.key = key
        self.origin = origin

    def __str__(self) -> str:
        place = ".".join(map(str, self.key))
        return ": ".join(part for part in (self.origin, place, self.cause) if part)


@contextmanager
def within(*key: str | int) -> Iterator[None]:
    """Place any InputError raised in the block under ``key``."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, (*key, *error.key), error.origin) from None


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """Say that ``name`` is not a known ``kind``, and offer the nearest that is."""
    choices = {str(choice).lower(): str(choice) for choice in known}
    if not choices:
        return f"unknown {kind} '{name}'; there are none"
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    if nearest:
        return f"unknown {kind} '{name}'; did you mean '{choices[nearest[0]]}'?"
    return f"unknown {kind} '{name}'; choose from {', '.join(choices.values())}"


def spans(numbers: Iterable[int]) -> str:
    """Years or ages for a message, with runs joined: ``1990-1993, 1997``."""
    runs: list[list[int]] = []
    for number in sorted({int(number) for number in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)

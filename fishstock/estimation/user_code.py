"""What a user's own function declares, and how its errors are reported."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable
from typing import Any

from fishstock.errors import InputError, Key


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

"""Options that travel together, declared once and taken by a command as one argument."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it: each argument that is a dataclass gives way to its fields.

    The command itself still receives the dataclass.
    """
    declared = _parameters(command)
    flat = [leaf for parameter in declared for leaf in _leaves(parameter)]

    @wraps(command)
    def wrapper(**given: Any) -> None:
        command(**{parameter.name: _value(parameter, given) for parameter in declared})

    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper


def _parameters(function: Any) -> list[inspect.Parameter]:
    found = inspect.signature(function, eval_str=True).parameters.values()
    return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in found]


def _leaves(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    return _parameters(parameter.annotation) if is_dataclass(parameter.annotation) else [parameter]


def _value(parameter: inspect.Parameter, given: dict[str, Any]) -> Any:
    group: Any = parameter.annotation
    if not is_dataclass(parameter.annotation):
        return given[parameter.name]
    return group(**{leaf.name: given[leaf.name] for leaf in _leaves(parameter)})

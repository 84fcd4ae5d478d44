"""Immutability for objects that hold pandas tables and mappings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import pandas as pd

K = TypeVar("K")
V = TypeVar("V")


def _copied(value: Any) -> Any:
    return value.copy() if isinstance(value, pd.Series | pd.DataFrame) else value


def _same(left: Any, right: Any) -> bool:
    if isinstance(left, pd.Series | pd.DataFrame):
        return left.equals(right)
    if isinstance(right, pd.Series | pd.DataFrame):
        return False
    if isinstance(left, Mapping) and isinstance(right, Mapping):
        return list(left) == list(right) and all(_same(left[key], right[key]) for key in left)
    return bool(left == right)


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, and that hands out copies of its tables."""

    def __getitem__(self, key: K) -> V:
        return _copied(super().__getitem__(key))

    def get(self, key: K, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def values(self) -> Any:
        return {key: self[key] for key in self}.values()

    def items(self) -> Any:
        return {key: self[key] for key in self}.items()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping cannot be changed; make a changed copy of its owner")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse


class Frozen:
    """Base of frozen dataclasses that hold tables.

    A table is copied on the way in and on the way out, so no caller can change one in place.
    ``dataclasses.replace`` makes a changed copy and validates it again.
    """

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, Mapping):
                self._set(name, FrozenDict({key: _copied(item) for key, item in value.items()}))
            else:
                self._set(name, tuple(value) if isinstance(value, list) else _copied(value))

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _same(vars(self), vars(other))

    __hash__ = None  # type: ignore[assignment]

    if not TYPE_CHECKING:

        def __getattribute__(self, name):
            return _copied(object.__getattribute__(self, name))

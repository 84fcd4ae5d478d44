"""Finished replicates on disk, so that an interrupted run resumes. Loading them runs no code."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import os
import uuid
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock._version import __version__
from fishstock.data.schema import Schema
from fishstock.errors import InputError

FORMAT = 1


def _unchanged(value: Any) -> Any:
    return value


@dataclasses.dataclass(frozen=True)
class Checkpoint:
    """Where one run keeps its finished replicates.

    Attributes:
        folder: Several runs can share it, as each has a folder of its own inside.
        key: A ``fingerprint`` of everything that decides the value at each position: data,
            settings and seed. A run with another key shares nothing with this one.
        encode: Turns a value into numbers, text, arrays, lists, tuples and dicts of those.
        decode: Turns that back into the value.
    """

    folder: Path
    key: str
    encode: Callable[[Any], Any] = _unchanged
    decode: Callable[[Any], Any] = _unchanged

    @property
    def place(self) -> Path:
        return Path(self.folder) / f"replicates-{fingerprint(self.key, FORMAT, __version__)[:20]}"

    def load(self) -> dict[int, Any]:
        """The saved values by position. Those of a damaged file are left to be run again."""
        try:
            self.place.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from None
        values: dict[int, Any] = {}
        for path in sorted(self.place.glob("*.npz")):
            try:
                with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                    saved = json.loads(arrays["index"].tobytes())["values"]
                    values |= {int(at): self.decode(_rebuilt(tree, arrays)) for at, tree in saved}
            except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile):
                continue
        return values

    def save(self, values: Mapping[int, Any]) -> None:
        """Add values by position. A file appears whole or not at all."""
        if not values:
            return
        arrays: dict[str, Any] = {}
        trees = [(at, _flattened(self.encode(value), arrays)) for at, value in values.items()]
        index = json.dumps({"format": FORMAT, "values": trees}).encode()
        partial = self.place / f"{uuid.uuid4().hex}.partial"
        try:
            with partial.open("wb") as file:
                np.savez(file, index=np.frombuffer(index, np.uint8), **arrays)
            os.replace(partial, self.place / f"{min(values):08d}-{max(values):08d}.npz")
        except OSError as error:
            raise self._unwritable(error) from None
        finally:
            partial.unlink(missing_ok=True)

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"cannot be written: {error.strerror}", origin=str(self.folder))


def fingerprint(*parts: Any) -> str:
    """A digest of stocks, settings, results, tables, arrays and plain values, by their content."""
    digest = hashlib.sha256()

    def add(part: Any) -> None:
        digest.update(f"<{type(part).__name__}>".encode())
        if isinstance(part, pd.DataFrame | pd.Series):
            digest.update(part.to_csv().encode())
        elif isinstance(part, np.ndarray):
            digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        elif isinstance(part, Schema):
            add(part.to_table())
        elif isinstance(part, Mapping):
            add(list(part.items()))
        elif isinstance(part, list | tuple):
            digest.update(str(len(part)).encode())
            for item in part:
                add(item)
        elif part is None or isinstance(part, str | bytes | int | float | range | np.generic):
            digest.update(repr(part).encode())
        elif hasattr(part, "__qualname__"):
            add((part.__module__, part.__qualname__))
        else:
            add(vars(part))

    add(parts)
    return digest.hexdigest()


def _flattened(value: Any, arrays: dict[str, Array]) -> Any:
    """``value`` as JSON, with its arrays moved into ``arrays``."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        name = f"array_{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if isinstance(value, Mapping):
        return {"dict": [_flattened(list(item), arrays) for item in value.items()]}
    if type(value) in (list, tuple):
        items = [_flattened(item, arrays) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"a checkpoint cannot hold a {type(value).__name__}; give it encode and decode")


def _rebuilt(tree: Any, arrays: Mapping[str, Array]) -> Any:
    if isinstance(tree, list):
        return [_rebuilt(item, arrays) for item in tree]
    if not isinstance(tree, dict):
        return tree
    if "array" in tree:
        return arrays[tree["array"]]
    if "tuple" in tree:
        return tuple(_rebuilt(tree["tuple"], arrays))
    return dict(_rebuilt(tree["dict"], arrays))

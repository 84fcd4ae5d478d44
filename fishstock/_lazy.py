"""Import a package's public names on first use, so that a command loads only what it needs."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Mapping, Sequence
from typing import Any


def on_first_use(package: str, homes: Mapping[str, Sequence[str]] | None = None) -> None:
    """Serve the package's ``__all__``: from the modules in ``homes``, or as submodules."""
    namespace = vars(sys.modules[package])

    def find(name: str) -> Any:
        for home, names in (homes or {}).items():
            if name in names:
                return getattr(importlib.import_module(f"{package}.{home}"), name)
        if name in namespace["__all__"]:
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module '{package}' has no attribute '{name}'")

    namespace.update(__getattr__=find, __dir__=lambda: list(namespace["__all__"]))

"""The assessment methods by name, each imported on first use."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any, Protocol

from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.errors import InputError, unknown
from fishstock.estimation.result import Result

# A method's name is its command, its table in a project file, and ``Result.method``.
METHODS = {
    "aspm": "fishstock.aspm",
    "cohort": "fishstock.vpa.cohort",
    "vpa": "fishstock.vpa.exact",
    "separable": "fishstock.vpa.separable",
    "xsa": "fishstock.vpa.xsa",
    "adapt": "fishstock.vpa.adapt",
    "mlvpa": "fishstock.vpa.mlvpa",
    "production": "fishstock.production",
}


class Method(Protocol):
    """What the module of a method provides."""

    Settings: type[Schema]
    fit: Callable[[Stock, Any], Result]
    validate: Callable[[Stock, Any], list[str]]
    """Raises the InputError that ``fit`` would, or returns its notes on the data."""


def method(name: str) -> Method:
    """Import a method. Only those listed here can be named by a file."""
    if name not in METHODS:
        raise InputError(unknown("method", name, METHODS))
    return importlib.import_module(METHODS[name])

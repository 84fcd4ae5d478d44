"""The tables of settings that a project file can hold."""

from __future__ import annotations

import importlib

from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.methods import METHODS

# Each is named after its command, and is read by the ``Settings`` of its module.
SECTIONS = {
    **METHODS,
    "recruit": "fishstock.recruitment",
    "refpoints": "fishstock.advice.refpoints",
    "project": "fishstock.advice.projection",
    "mse": "fishstock.advice.mse",
    "compare": "fishstock.diagnostics.compare",
    "mcmc": "fishstock.diagnostics.posterior",
    "diagnose": "fishstock.diagnostics.diagnosis",
    "simulate": "fishstock.diagnostics.simulate",
}


def section_schema(name: str) -> type[Schema]:
    if name not in SECTIONS:
        raise InputError(unknown("table of settings", name, SECTIONS))
    return importlib.import_module(SECTIONS[name]).Settings

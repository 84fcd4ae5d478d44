"""The benchmarks take too long for CI, so this catches at least a name that has gone."""

import importlib
import pkgutil

import pytest

from benchmarks import speed, validation

MODULES = [
    f"{package.__name__}.{found.name}"
    for package in (speed, validation)
    for found in pkgutil.iter_modules(package.__path__)
    if not found.name.startswith("_")
]


@pytest.mark.parametrize("name", MODULES)
def test_a_benchmark_can_be_imported(name):
    assert callable(importlib.import_module(name).tables)

from functools import cache

import pytest

from benchmarks import _faults


@pytest.fixture(scope="session")
def simulated():
    """simulated(method, fault=None): a fit to the simulated fishery, made once for the run."""

    @cache
    def fit(method, fault=None):
        stock = _faults.sound(1)
        return _faults.fit(method, getattr(_faults, fault)(stock) if fault else stock)

    return fit

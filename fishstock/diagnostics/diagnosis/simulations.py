"""Simulate data about a fit and refit them, for the self-test."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from fishstock.diagnostics.bootstrap import bootstrap, replicates_of
from fishstock.estimation.result import Result


class Simulations(NamedTuple):
    """The series of the refits that passed, each refits by years, and why the others failed."""

    series: dict[str, pd.DataFrame]
    failures: dict[int, str]


def simulated(fit: Result, count: int, seed: int) -> Simulations:
    """Refit ``count`` data sets drawn from the fit's own distributions of error."""
    refits = bootstrap(fit, replicates=count, scheme="parametric", seed=seed)
    failed = refits.tables.get("bootstrap_failures", pd.DataFrame())
    series = dict(replicates_of(refits).timeseries) if count - len(failed) > 1 else {}
    return Simulations(series, {int(at): why for at, why in failed.to_numpy()})

"""Fit a method again for its series alone, and say why if that fails."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fishstock.aspm import fitting as aspm
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.errors import InputError
from fishstock.estimation.own_curves import MissingCurveError
from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result

Fitter: TypeAlias = Callable[[Stock, Any], Result]
# A fit that passed its checks, or the reason that there is none.
Attempt: TypeAlias = Result | str

SERIES = ("ssb", "f", "recruits")
# The same search and checks as a method's ``fit``, without the errors of what is derived.
_OUTLINES: dict[Fitter, Fitter] = {aspm.fit: aspm.outline}


def attempt(fit: Result, stock: Stock, settings: Schema, *, only: str | None = None) -> Attempt:
    """The method of ``fit`` on other data or settings, from its own start values.

    It must pass every check, or ``only`` the one of that name.
    """
    try:
        # The notes would repeat those of the full fit, and failed checks are returned.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            refit = _OUTLINES.get(fit.fitter, fit.fitter)(stock, settings)
    except MissingCurveError:
        raise
    except InputError as error:
        return f"The data left cannot be fitted: {error}."
    if failed := [c for c in refit.checks if not c.passed and only in (None, c.name)]:
        return f"It failed the {failed[0].name} check. {failed[0].message}"
    return refit


def series_of(fit: Result) -> pd.DataFrame:
    """Those of ``SERIES`` that a fit has, through its last year of catches."""
    table = fit.timeseries
    table = table.loc[: fit.stock.years[-1], [n for n in SERIES if n in table]]
    return table.dropna(axis=1, how="all")


def judged_series(fit: Result) -> tuple[str, str]:
    """The series that verdicts rest on, and its name in words: F if there is no final biomass."""
    known = series_of(fit).iloc[-1].get("ssb", np.nan) > 0
    return ("ssb", "spawning biomass") if known else ("f", "fishing mortality")


def short_label(name: object, fit: Result) -> str:
    """The name of a series in words, without its unit."""
    return label(str(name), fit.stock, method=fit.method).split(" (")[0]


def stacked(runs: dict[str, pd.DataFrame] | dict[int, pd.DataFrame], name: str) -> pd.DataFrame:
    """Tables by year, one under another, told apart by a column called ``name``."""
    return pd.concat(runs, names=[name, "year"]).reset_index()


def relative_change(value: float, reference: float) -> float:
    """value / reference − 1, and NaN where that is not defined."""
    return float(value / reference - 1) if reference > 0 and np.isfinite(value) else np.nan

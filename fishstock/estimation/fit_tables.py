"""The common layout of fitted values and residuals, which plots and diagnostics rely on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.intervals import log_interval
from fishstock.likelihood.compositions import effective_sample_size

# By kind of lognormal data: the table of its fits, and that table's column of names.
LOGNORMAL_TABLES = {
    "catch": ("catch_fits", "measure"),
    "effort": ("effort_fits", "fleet"),
    "index": ("index_fits", "index"),
    "age_index": ("age_index_fits", "index"),
}


def long_table(axes: Mapping[str, Sequence[Any]], **columns: Array) -> pd.DataFrame:
    """One row for each cell of arrays whose axes have these names and labels."""
    cells = pd.MultiIndex.from_product([list(labels) for labels in axes.values()], names=list(axes))
    return pd.DataFrame(
        {name: np.ravel(array) for name, array in columns.items()}, cells
    ).reset_index()


def index_table(
    name: str,
    observed: pd.Series[float],
    fitted: pd.Series[float],
    sd: Array,
    se: Array | None = None,
) -> pd.DataFrame:
    """The ``index_fits`` rows of one lognormal index: one for each year of ``fitted``.

    ``sd`` is the log SD of each observation, and ``se`` the standard error of each fitted value.
    """
    years = fitted.index
    return lognormal_table(
        {"index": [name], "year": list(years)},
        observed.reindex(years).to_numpy(),
        fitted.to_numpy(),
        pd.Series(sd, observed.index).reindex(years).to_numpy(),
        np.full(len(years), np.nan) if se is None else se,
    )


def lognormal_table(
    axes: Mapping[str, Sequence[Any]], observed: Array, fitted: Array, sd: Array, se: Array
) -> pd.DataFrame:
    """The rows of one of the ``LOGNORMAL_TABLES``, from arrays on the same axes."""
    lower, upper = log_interval(fitted, se)
    residual = np.log(observed / fitted)
    return long_table(
        axes,
        observed=observed,
        fitted=fitted,
        fitted_lower=lower,
        fitted_upper=upper,
        sd=sd,
        residual=residual,
        standardised=residual / sd,
    )


def at_age_table(
    ages: range, first_year: int, values: Mapping[str, Array], errors: Mapping[str, Array]
) -> pd.DataFrame:
    """``numbers`` and ``f`` by year and age, with intervals. F may lack the last year."""
    years, columns = len(values["numbers"]), {}
    for name in ("numbers", "f"):
        parts = (values[name], errors[name], *log_interval(values[name], errors[name]))
        for suffix, part in zip(("", "_se", "_lower", "_upper"), parts, strict=True):
            lacking = np.full((years - len(part), len(ages)), np.nan)
            columns[name + suffix] = np.concatenate([part, lacking])
    return long_table({"year": range(first_year, first_year + years), "age": ages}, **columns)


def selectivity_table(
    fleet: str, years: range, by: str, axis: Array, curve: Array, se: Array
) -> pd.DataFrame:
    """The ``selectivity`` rows of one curve, which holds in ``years``."""
    period = {"fleet": fleet, "first_year": years[0], "last_year": years[-1]}
    return pd.DataFrame({**period, "by": by, "at": axis, "selectivity": curve, "se": se})


def composition_table(
    name: str,
    by: str,
    observed: pd.DataFrame,
    fitted: Array,
    standardised: Array,
    sample_size: Array,
) -> pd.DataFrame:
    """The ``composition_fits`` rows of one composition: one for each year and bin."""
    proportions = observed.to_numpy()
    bins = len(observed.columns)
    return long_table(
        {
            "composition": [name],
            "by": [by],
            "year": list(observed.index),
            "bin": [str(label) for label in observed.columns],
        },
        observed=proportions,
        fitted=fitted,
        standardised=standardised,
        sample_size=np.repeat(sample_size, bins),
        effective_sample_size=np.repeat(effective_sample_size(proportions, fitted), bins),
    )

"""The common layout of fitted values and residuals, which plots and diagnostics rely on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.intervals import log_interval
from fishstock.likelihood.compositions import effective_sample_size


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
    years, values = fitted.index, fitted.to_numpy()
    lower, upper = log_interval(values, np.full(len(years), np.nan) if se is None else se)
    spread = pd.Series(sd, observed.index).reindex(years).to_numpy()
    seen = observed.reindex(years).to_numpy()
    residual = np.log(seen / values)
    return pd.DataFrame(
        {
            "index": name,
            "year": years,
            "observed": seen,
            "fitted": values,
            "fitted_lower": lower,
            "fitted_upper": upper,
            "sd": spread,
            "residual": residual,
            "standardised": residual / spread,
        }
    )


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

"""The tables of a fitted model: coefficients, fit statistics, residuals and influence."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from fishstock.estimation.intervals import LEVEL
from fishstock.glm.formula import term_name
from fishstock.glm.part import Part


def coefficient_table(parts: Sequence[Part]) -> pd.DataFrame:
    """Intervals and p-values use Student's t where the dispersion is estimated."""
    tables = []
    for part in parts:
        labels = [label for label, free in zip(part.design.labels, part.free, strict=True) if free]
        value, df = part.coefficients, part.residual_df
        with np.errstate(all="ignore"):
            se = np.sqrt(np.diag(part.covariance))
            ratio = -np.abs(value / se)
        if part.response.has_dispersion:
            reach, tail = stdtrit(df, 0.5 + LEVEL / 2) * se, stdtr(df, ratio)
        else:
            reach, tail = ndtri(0.5 + LEVEL / 2) * se, ndtr(ratio)
        table = pd.DataFrame(labels, columns=["term", "level"]).assign(
            value=value, se=se, lower=value - reach, upper=value + reach, p_value=2 * tail
        )
        tables += [table.assign(part=part.response.name)] if labels else []
    return pd.concat(tables).set_index(["part", "term", "level"])


def fit_table(parts: Sequence[Part]) -> pd.DataFrame:
    rows = [
        {
            "part": part.response.name,
            "errors": part.response.errors,
            "hauls": part.count,
            "residual_df": part.residual_df,
            "deviance": part.deviance,
            "null_deviance": part.null_deviance,
            "explained": 1 - part.deviance / part.null_deviance if part.null_deviance else np.nan,
            "dispersion": part.dispersion,
            "aic": part.aic,
        }
        for part in parts
    ]
    return pd.DataFrame(rows).set_index("part")


def residual_table(part: Part) -> pd.DataFrame:
    """Standardised deviance residuals, d / √(φ (1 − h)), as R's ``rstandard`` gives."""
    data, leverage = part.data, part.leverage()
    with np.errstate(all="ignore"):
        spread = np.sqrt(part.dispersion * np.where(leverage < 1 - 1e-9, 1 - leverage, np.nan))
        residual = part.response.family().resid_dev(part.y, part.mean) / spread
    columns = {
        "part": part.response.name,
        "year": np.array(data.years)[data.rows[data.year][part.used]],
        "observed": part.y,
        "fitted": part.mean,
        "residual": residual,
        "leverage": leverage,
    }
    return pd.DataFrame(columns, data.labels[part.used])


def influence_table(part: Part) -> pd.DataFrame:
    """exp of each year's mean of a term's effect, less its mean over all hauls."""
    data = part.data
    year = data.rows[data.year][part.used]
    hauls = np.bincount(year, minlength=len(data.years))
    table = pd.DataFrame(index=pd.Index(data.years, name="year"))
    for term, span in part.design.spans.items():
        if data.year not in term:
            own = np.zeros(len(part.free), dtype=bool)
            own[span] = True
            effect = (part.matrix @ (part.coefficients * own[part.free]))[part.cell]
            totals = np.bincount(year, effect - effect.mean(), minlength=len(hauls))
            table[term_name(term)] = np.exp(totals / np.where(hauls, hauls, np.nan))
    return table

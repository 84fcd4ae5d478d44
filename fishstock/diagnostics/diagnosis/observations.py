"""Every series that a fit was fitted to, in one layout, whatever the method."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.estimation.fit_tables import LOGNORMAL_TABLES
from fishstock.estimation.result import Result

# The tables of the series that follow abundance, by their home in a stock or its fleets.
_TABLES = {
    "indices": LOGNORMAL_TABLES["index"],
    "age_indices": LOGNORMAL_TABLES["age_index"],
    "effort": LOGNORMAL_TABLES["effort"],
}
_COLUMNS = ["kind", "name", "age", "year", "observed", "fitted", "residual", "standardised"]


def abundance_fits(fit: Result) -> pd.DataFrame:
    """Indices, indices at age and effort, with a row for each value observed or fitted.

    ``age`` is NaN for a series that has none.
    """
    parts = [
        fit.tables[table].rename(columns={column: "name"}).assign(kind=kind)
        for kind, (table, column) in _TABLES.items()
        if table in fit.tables
    ]
    parts = [part.reindex(columns=_COLUMNS).astype({"age": float}) for part in parts if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)


def series_name(kind: str, name: str, age: float = np.nan) -> str:
    name = f"{name} effort" if kind == "effort" else name
    return name if np.isnan(age) else f"{name}, age {age:.0f}"


def residual_series(fit: Result) -> pd.DataFrame:
    """``group``, ``series``, ``age``, ``year``, ``residual`` and ``standardised``.

    A group is one data set, which is one series unless it has ages.
    """
    fits = abundance_fits(fit).dropna(subset="residual")
    keys = list(fits[["kind", "name", "age"]].itertuples(index=False))
    parts = [
        fits.assign(
            group=[series_name(kind, name) for kind, name, _ in keys],
            series=[series_name(*key) for key in keys],
        )
    ]
    if "composition_fits" in fit.tables:
        parts += [
            _mean_size(str(name), rows)
            for name, rows in fit.tables["composition_fits"].groupby("composition", sort=False)
        ]
    if "catch_ratios" in fit.tables:
        ratios = fit.tables["catch_ratios"]
        names = [series_name("", "catch ratios", age) for age in ratios["age"]]
        parts.append(ratios.assign(group="catch ratios", series=names))
    if "tuning" in fit.tables:
        points = fit.tables["tuning"].query("used")
        name = "tuning to " + points["series_name"]
        residual = (points["estimate"] - points["line"]) / points["estimate"].mean()
        parts.append(points.assign(group=name, series=name, residual=residual))
    columns = ["group", "series", "age", "year", "residual", "standardised"]
    parts = [part.reindex(columns=columns).astype({"age": float}) for part in parts if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)


def _mean_size(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Observed less fitted mean age or length each year, counted in bins.

    The cells of one year are not independent, so it is their mean that is followed through time.
    """
    bins = list(rows["bin"].unique())
    observed, fitted = (
        rows.pivot(index="year", columns="bin", values=column)[bins].fillna(0)
        for column in ("observed", "fitted")
    )
    observed, fitted = (part.div(part.sum(axis=1), axis=0) for part in (observed, fitted))
    place = np.arange(len(bins))
    residual = observed @ place - fitted @ place
    variance = fitted @ place**2 - (fitted @ place) ** 2
    # The sample size that the Pearson residuals imply, which allows for any estimated dispersion.
    share = rows["fitted"]
    implied = share * (1 - share) * (rows["standardised"] / (rows["observed"] - share)) ** 2
    size = implied.where(rows["sample_size"].notna()).groupby(rows["year"]).median()
    title = f"{name}, mean {rows['by'].iloc[0]}"
    table = {"residual": residual, "standardised": residual / np.sqrt(variance / size)}
    return pd.DataFrame(table).reset_index().assign(group=title, series=title)

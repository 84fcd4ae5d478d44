"""Catch curves for every year or cohort of a stock."""

from __future__ import annotations

from dataclasses import asdict, fields
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.catch_at_age import age_samples, catch_at_age
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans
from fishstock.vpa import catch_curves
from fishstock.vpa.catch_curves import CurveMethod, Mortality
from fishstock.vpa.tuning import age_indices, rates


def curves(
    stock: Stock,
    method: CurveMethod,
    columns: slice,
    *,
    by: Literal["year", "cohort"] = "year",
    weighted: bool = False,
    sample_size: float | None = None,
    index: str | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """Z, M and F = Z − M over the ages at ``columns``, by year or year class, with notes.

    Paloheimo's Z of a year runs from that year to the next, and from each age to the next.
    """
    m = stock.array("natural_mortality") if stock.natural_mortality is not None else None
    if method != "regression" and by == "cohort":
        raise InputError(f"{method} works within years; only regression can follow a cohort")
    sizes = None
    if method == "paloheimo":
        values, estimate = _paloheimo(stock, index), catch_curves.mean_mortality
    elif method == "chapman-robson":
        values, sizes = _samples(stock, sample_size)
    else:
        values, estimate = (
            catch_at_age(stock)[0],
            partial(catch_curves.regression, weighted=weighted),
        )
    ages = np.arange(values.shape[1])[columns]
    if not len(ages):
        raise InputError(f"{method} needs an age below the oldest", ("ages",))
    drift = ages if by == "cohort" else 0 * ages
    rows, failures, zeros = {}, {}, []
    for start in range(-drift[0], len(values) - drift[-1]):
        label = stock.years[0] + start - (stock.ages[0] if by == "cohort" else 0)
        line = values[start + drift, ages]
        if sizes is not None:
            estimate = partial(catch_curves.chapman_robson, sample_size=sizes[start] * line.sum())
        try:
            row = asdict(estimate(line))
        except InputError as error:
            failures[label] = error.cause
            continue
        zeros += [label] * (method == "regression" and (line == 0).any().item())
        rows[label] = {**row, "m": np.nan if m is None else m[start + drift, ages].mean()}
    notes = [
        f"No {method} estimate for {spans(k for k, v in failures.items() if v == cause)}: {cause}."
        for cause in dict.fromkeys(failures.values())
    ]
    if zeros:
        notes.append(f"The regressions of {spans(zeros)} leave out ages with no catch.")
    names = [*(field.name for field in fields(Mortality)), "m"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype=int), names, dtype=float)
    return table.assign(f=table["z"] - table["m"]), notes


def _paloheimo(stock: Stock, name: str | None) -> Array:
    name, index = age_indices(stock).pick(name, "catch at age with effort, or an index at age")
    true = len(stock.ages) - stock.plus_group
    table = rates(index).iloc[:, : -1 if index.plus_group else None]
    values = table.reindex(index=list(stock.years), columns=list(stock.ages[:true])).to_numpy()
    return catch_curves.paloheimo(values, np.ones(len(values)))


def _samples(stock: Stock, sample_size: float | None) -> tuple[Array, Array]:
    """Proportions at age, and the number of fish aged in each year."""
    aged = [(name, c) for name, c in stock.compositions.items() if c.by == "age"]
    size: Array | float | None = sample_size
    if len(aged) == 1:
        values, stated = age_samples(stock, *aged[0]), aged[0][1].sample_size
        if size is None:
            by_year = isinstance(stated, pd.Series)
            size = pd.Series(stated).reindex(stock.years).to_numpy() if by_year else stated  # type: ignore[assignment]
    else:
        values = catch_at_age(stock)[0]
    totals = values.sum(axis=1)
    if size is None:
        counted = len(aged) == 1 or stock.units.numbers == "individuals"
        if not counted or np.nansum(values % 1):
            raise InputError(
                "Chapman-Robson needs counts of the fish aged, and these data are proportions or "
                "raised catches; give the number aged in a year",
                ("sample_size",),
            )
        size = totals
    return values / np.where(totals > 0, totals, 1)[:, None], np.broadcast_to(size, totals.shape)

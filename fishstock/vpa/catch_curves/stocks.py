"""Catch curves for every year or cohort of a stock."""

from __future__ import annotations

from dataclasses import asdict, fields
from functools import partial
from typing import Literal, get_args

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.catch_at_age import age_samples, catch_at_age
from fishstock.data.stock import Stock
from fishstock.data.validation import require_one_of
from fishstock.errors import InputError, spans
from fishstock.estimation.checks import Check
from fishstock.estimation.indices import rates
from fishstock.estimation.intervals import estimate_table
from fishstock.vpa.catch_curves import estimators
from fishstock.vpa.catch_curves.estimators import Estimator, Mortality
from fishstock.vpa.catches import commonest, positions
from fishstock.vpa.tabulation import Tabulation
from fishstock.vpa.tuning import age_indices


def catch_curve(
    stock: Stock,
    *,
    estimator: Estimator | None = None,
    ages: tuple[int, int] | None = None,
    by: Literal["year", "cohort"] = "year",
    weighted: bool = False,
    sample_size: float | None = None,
    index: str | None = None,
) -> Tabulation:
    """Total mortality in each year, or of each cohort.

    Args:
        estimator: By default, every one that the data allow.
        ages: The fully recruited ages; by default, from the one after the commonest to the oldest
            below any plus group.
        weighted: Weight each regression by the log catches of its first fit.
        sample_size: The fish aged each year, for Chapman-Robson, if no composition gives it.
        index: The fleet or index at age for Paloheimo; by default, the first.
    """
    require_one_of(by, ("year", "cohort"), "by")
    chosen = get_args(Estimator) if by == "year" else ("regression",)
    if estimator is not None:
        require_one_of(estimator, get_args(Estimator), "estimator")
        chosen = (estimator,)
    true_ages = stock.ages[: len(stock.ages) - stock.plus_group]
    catch, notes = age_data(stock)
    if ages is None:
        first = min(commonest(catch[:, : len(true_ages)]) + 1, max(len(true_ages) - 3, 0))
        ages = true_ages[first], true_ages[-1]
    columns = positions(ages, true_ages, "ages", "the true ages")
    tables: dict[str, pd.DataFrame] = {}
    for name in chosen:
        try:
            table, remarks = curves(
                stock, name, columns, by=by, weighted=weighted, sample_size=sample_size, index=index
            )
        except InputError as error:
            if estimator or (index and name == "paloheimo"):
                raise
            table, remarks = pd.DataFrame(), [f"No {name} estimates: {error.cause}."]
        notes += remarks
        tables |= {name: table} if len(table) else {}
    if not tables:
        raise InputError(" ".join(["there is no catch curve to fit.", *notes]))
    label = "year" if by == "year" else "year_class"
    table = pd.concat(tables, names=["estimator", label]).reset_index()
    shown = {"z": "Z", "se": "SE", "f": "F"}
    headline = pd.concat(
        {k: t[list(shown)].rename(columns=shown) for k, t in tables.items()}, axis=1
    )
    means = table.groupby("estimator", sort=False)["z"].agg(["mean", "sem"])
    means = means.rename(index=lambda name: f"z_{name.replace('-', '_')}")
    return Tabulation(
        method="catch-curve",
        stock=stock,
        options={
            "estimator": estimator,
            "ages": ages,
            "by": by,
            "weighted": weighted,
            "sample_size": sample_size,
            "index": index,
        },
        table=table,
        headline=headline.sort_index().rename_axis(label.replace("_", " ").capitalize()),
        caption=f"Catch curves by {by} at ages {ages[0]}-{ages[1]}. They assume that these ages "
        "are equally vulnerable"
        + (
            ", and, but for Paloheimo's, that recruitment and Z were steady."
            if by == "year"
            else ", and that Z was steady."
        ),
        estimates=estimate_table(dict(means["mean"]), dict(means["sem"])),
        checks=(_above_m(table, label),),
        notes=tuple(notes),
    )


def _above_m(table: pd.DataFrame, label: str) -> Check:
    low = table[table["z"] <= table["m"].fillna(0)]
    if low.empty:
        return Check("z_above_m", "pass", "Every Z is above zero, and above M where that is known.")
    found = "; ".join(f"{name} in {spans(rows[label])}" for name, rows in low.groupby("estimator"))
    return Check(
        "z_above_m",
        "warn",
        f"Z leaves no room for fishing: {found}.",
        "The youngest ages may not be fully recruited, or year classes may differ too much.",
    )


def age_data(stock: Stock) -> tuple[Array, list[str]]:
    """The catch at age or, for a stock with no catches, its one age composition."""
    try:
        return catch_at_age(stock)
    except InputError:
        aged = [(name, c) for name, c in stock.compositions.items() if c.by == "age"]
        if len(aged) != 1:
            raise
        return age_samples(stock, *aged[0]), []


def curves(
    stock: Stock,
    estimator: Estimator,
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
    if estimator != "regression" and by == "cohort":
        raise InputError(
            f"{estimator} works within years; only regression can follow a cohort", ("by",)
        )
    if by == "cohort":
        catch_at_age(stock)
    sizes = None
    if estimator == "paloheimo":
        values, estimate = _paloheimo(stock, index), estimators.mean_mortality
    elif estimator == "chapman-robson":
        values, sizes = _samples(stock, sample_size)
    else:
        values, estimate = (
            age_data(stock)[0],
            partial(estimators.regression, weighted=weighted),
        )
    ages = np.arange(values.shape[1])[columns]
    if not len(ages):
        raise InputError(f"{estimator} needs an age below the oldest", ("ages",))
    drift = ages if by == "cohort" else 0 * ages
    rows, failures, zeros = {}, {}, []
    for start in range(-drift[0], len(values) - drift[-1]):
        label = stock.years[0] + start - (stock.ages[0] if by == "cohort" else 0)
        line = values[start + drift, ages]
        if sizes is not None:
            estimate = partial(estimators.chapman_robson, sample_size=sizes[start] * line.sum())
        try:
            row = asdict(estimate(line))
        except InputError as error:
            failures[label] = error.cause
            continue
        zeros += [label] * (estimator == "regression" and (line == 0).any().item())
        rows[label] = {**row, "m": np.nan if m is None else m[start + drift, ages].mean()}
    notes = [
        f"No {estimator} estimate for {spans(k for k, v in failures.items() if v == why)}: {why}."
        for why in dict.fromkeys(failures.values())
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
    return estimators.paloheimo(values, np.ones(len(values)))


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

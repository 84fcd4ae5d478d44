"""Checks on labelled tables that every kind of data shares."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fishstock.data.limits import MOST_AGES
from fishstock.errors import InputError, spans, unknown, within


def whole_numbers(labels: pd.Index[Any], kind: str) -> pd.Index[int]:
    """Year or age labels as distinct integers."""
    for label in labels:
        if not isinstance(label, int | float | np.number) or not float(label).is_integer():
            raise InputError(f"each {kind} must be a whole number, not {label!r}")
    if labels.has_duplicates:
        raise InputError(f"{kind} {spans(labels[labels.duplicated()])} appears more than once")
    return pd.Index(labels.astype("int64").to_numpy(), name=kind)


def by_year(values: pd.Series[float], key: str) -> pd.Series[float]:
    """A series of amounts in year order. NaN is missing; a negative amount is refused."""
    if not isinstance(values, pd.Series):
        raise InputError("must be a pandas Series indexed by year", (key,))
    return by_year_and_column(values.to_frame(""), key)[""].rename(None)


def by_year_and_age(values: pd.DataFrame, key: str) -> pd.DataFrame:
    """A table of amounts with years down and consecutive ages across."""
    table = by_year_and_column(values, key, "age")
    with within(key):
        table.columns = ages = whole_numbers(table.columns, "age")
        if max(ages) - min(ages) >= MOST_AGES:
            raise InputError(f"spans more than the limit of {MOST_AGES} ages")
        require_all(ages, range(min(ages), max(ages) + 1), "age")
    return table.sort_index(axis=1)


def by_year_and_column(values: pd.DataFrame, key: str, column: str = "") -> pd.DataFrame:
    """A table of amounts in year order, whatever its columns stand for."""
    if not isinstance(values, pd.DataFrame):
        raise InputError("must be a pandas DataFrame indexed by year", (key,))
    if values.empty:
        raise InputError("the table is empty", (key,))
    try:
        amounts = values.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"must hold only numbers ({error})", (key,)) from None
    with within(key):
        years = whole_numbers(values.index, "year")
    for row, position in np.argwhere((amounts < 0) | np.isinf(amounts)):
        cell = f"year {years[row]}" + (f", {column} {values.columns[position]}" if column else "")
        fault = "negative" if amounts[row, position] < 0 else "not finite"
        raise InputError(f"{cell}: {amounts[row, position]:g} is {fault}", (key,))
    return pd.DataFrame(amounts, years, values.columns).sort_index()


def require_all(labels: pd.Index[Any], wanted: range, kind: str) -> None:
    """Refuse a table that lacks some of the ``wanted`` years or ages."""
    absent = set(wanted) - set(labels)
    if absent:
        raise InputError(
            f"{kind} {spans(absent)} is missing; the table must cover {wanted[0]}-{wanted[-1]}"
        )


def require_one_of(value: object, choices: tuple[str, ...], key: str) -> None:
    if value not in choices:
        raise InputError(unknown("choice", value, choices), (key,))


def season(timing: tuple[float, float]) -> tuple[float, float]:
    """The start and end of a survey, as fractions of the year."""
    if len(timing) != 2 or not 0 <= timing[0] <= timing[1] <= 1:
        raise InputError(
            f"must be [start, end] with 0 <= start <= end <= 1, not {list(timing)}", ("timing",)
        )
    return float(timing[0]), float(timing[1])

"""Pool a stock's oldest ages into a plus group."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock.data.catch_at_age import catch_at_age
from fishstock.data.composition import Composition
from fishstock.data.parts import CatchPart, products
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.errors import InputError, spans


def pooled(stock: Stock, age: int) -> Stock:
    """See ``Stock.with_plus_group``."""
    if age not in stock.ages[1:]:
        raise InputError(f"must be one of ages {spans(stock.ages[1:])}, not {age}")
    if age == stock.ages[-1]:
        return replace(stock, plus_group=True)
    if stock.f_ages and stock.f_ages[1] > age:
        raise InputError(f"{age} is below the last of stock.f_ages, {stock.f_ages[1]}")
    try:
        numbers = stock.labelled(catch_at_age(stock)[0])
    except InputError as error:
        raise InputError(f"pooling ages needs the catch at age. {error}") from None
    changes: dict[str, Any] = {}
    for quantity in QUANTITIES:
        value = getattr(stock, quantity)
        if quantity.endswith("weight") and (value is not None or stock.growth):
            changes[quantity] = _mean(
                stock.labelled(stock.array(quantity, gaps=True)), numbers, age
            )
        elif isinstance(value, pd.DataFrame):
            changes[quantity] = value.loc[:, :age]
        elif isinstance(value, tuple):
            changes[quantity] = value[: stock.ages.index(age) + 1]
    return replace(
        stock,
        **changes,
        ages=range(stock.ages[0], age + 1),
        plus_group=True,
        catch_numbers=None if stock.catch_numbers is None else _sum(stock.catch_numbers, age),
        catch_parts={name: _part(part, numbers, age) for name, part in stock.catch_parts.items()},
        compositions={name: _composition(c, age) for name, c in stock.compositions.items()},
    )


def _sum(table: pd.DataFrame, age: int) -> pd.DataFrame:
    kept = table.loc[:, :age].copy()
    kept[age] = table.loc[:, age:].sum(axis=1, skipna=False)
    return kept


def _mean(weight: pd.DataFrame, numbers: pd.DataFrame, age: int) -> pd.DataFrame:
    """In a year with no catch of the pooled ages, the youngest of them gives the weight."""
    kept = weight.loc[:, :age].copy()
    count = _sum(numbers, age)[age].reindex(kept.index)
    mass = _sum(products(numbers, weight), age)[age].reindex(kept.index)
    kept[age] = (mass / count).where(count > 0, kept[age])
    return kept


def _part(part: CatchPart, total: pd.DataFrame, age: int) -> CatchPart:
    numbers, weight = part.numbers, part.weight
    return replace(
        part,
        numbers=None if numbers is None else _sum(numbers, age),
        weight=None
        if weight is None
        else _mean(weight, total if numbers is None else numbers, age),
    )


def _composition(composition: Composition, age: int) -> Composition:
    lower = composition.edges[:-1]
    if composition.by != "age" or not (lower > age).any():
        return composition
    first = int(np.searchsorted(lower, age, side="right")) - 1
    values = composition.values
    kept = values.iloc[:, :first].copy()
    kept[f"{lower[first]:g}+"] = values.iloc[:, first:].sum(axis=1)
    return replace(composition, values=kept)

"""Catch at age in numbers, and tuning series, from whichever form a stock's data take."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.composition import Composition
from fishstock.data.index import AgeIndex
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans


def catch_at_age(stock: Stock) -> tuple[Array, list[str]]:
    """The total catch in numbers, years by ages, and a note if it had to be derived.

    Without ``catch_numbers``, each fleet's catch in mass is spread over its age composition:
    C(a) = mass × p(a) / Σ p w. NaN is missing.
    """
    if (given := stock.catch_numbers) is not None:
        return stock.rows(given), []
    fishing = [name for name, fleet in stock.fleets.items() if fleet.catch is not None]
    lacking = [name for name in fishing if age_composition(stock, name) is None]
    if lacking or not fishing:
        which = f" (fleet '{lacking[0]}' has no age composition)" if lacking else ""
        raise InputError(
            "is needed by this method: give the catch at age in numbers, or each fleet's catch "
            f"in mass with an age composition and catch weights{which}",
            ("stock", "catch_numbers"),
        )
    note = (
        "The catch at age in numbers was derived from the catch in mass, the age composition "
        "and the catch weights."
    )
    return np.sum([_fleet_numbers(stock, name) for name in fishing], axis=0), [note]


def age_composition(stock: Stock, fleet: str) -> tuple[str, Composition] | None:
    """A fleet's age composition, with its name."""
    for name, composition in stock.compositions.items():
        if composition.by == "age" and stock.fleet_of(composition) == fleet:
            return name, composition
    return None


def effort_series(stock: Stock) -> dict[str, AgeIndex]:
    """Catch at age per unit of effort, for each fleet that has both, under the fleet's name.

    The total catch at age counts as a fleet's own only if no other fleet fishes.
    """
    fleets = stock.fleets.items()
    fishing = [name for name, f in fleets if f.catch is not None or f.effort is not None]
    series = {}
    for name, fleet in fleets:
        if fleet.effort is None:
            continue
        if fishing == [name] and stock.catch_numbers is not None:
            numbers = catch_at_age(stock)[0]
        elif fleet.catch is not None and age_composition(stock, name):
            numbers = _fleet_numbers(stock, name)
        else:
            continue
        table = stock.labelled(numbers)
        series[name] = AgeIndex(values=table, effort=fleet.effort, plus_group=stock.plus_group)
    return series


def age_samples(stock: Stock, name: str, composition: Composition) -> Array:
    """An age composition on the stock's years and ages. Years without a sample are NaN."""
    ages, key = stock.ages, ("compositions", name, "values")
    member = composition.membership(np.array(ages))
    if stock.plus_group:
        member[composition.edges[:-1] > ages[-1], -1] = 1.0
    for label, count in zip(composition.values.columns, member.sum(axis=1), strict=True):
        if count != 1:
            raise InputError(
                f"the bin '{label}' must hold exactly one of ages {spans(ages)} for this method",
                key,
            )
    return composition.values.reindex(list(stock.years)).to_numpy() @ member


def _fleet_numbers(stock: Stock, fleet: str) -> Array:
    sampled, catch = age_composition(stock, fleet), stock.fleets[fleet].catch
    assert sampled is not None
    assert catch is not None
    shares, mass = age_samples(stock, *sampled), stock.rows(catch)[:, None]
    weight = np.sum(shares * stock.array("catch_weight"), axis=1, keepdims=True)
    per_fish = np.where(weight > 0, weight * stock.units.mass_factor, np.nan)
    return np.where(mass == 0, 0.0, mass * shares / per_fish)


def sums_of_products(stock: Stock) -> pd.Series[float]:
    """Σ catch numbers × catch weight by year, in the unit of biomass. NaN where one is missing."""
    numbers = catch_at_age(stock)[0]
    mass = np.where(numbers == 0, 0.0, numbers * stock.array("catch_weight", gaps=True))
    years = pd.Index(list(stock.years), name="year")
    return pd.Series(mass.sum(axis=1) * stock.units.mass_factor, years)

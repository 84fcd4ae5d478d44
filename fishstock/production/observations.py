"""The catches and indices of biomass that a production model can take from a stock."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.catch_at_age import sums_of_products
from fishstock.data.index import AgeIndex, Index, usable_values
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, unknown
from fishstock.production.settings import IndexSettings, Settings

_FEWEST_VALUES = 2


@dataclass(frozen=True)
class Series:
    """One index, ready to fit.

    Attributes:
        years: Every year for which the model predicts it, from the stock's first.
        timing: The fraction of the year at which it sees the stock.
    """

    name: str
    observed: pd.Series[float]
    cv: Array | None
    years: Array
    timing: float
    settings: IndexSettings

    @property
    def label(self) -> str:
        return f"index.{self.name}"

    @property
    def rows(self) -> Array:
        return self.observed.index.to_numpy() - self.years[0]


def total_catch(stock: Stock) -> pd.Series[float]:
    """The fleets' catch in mass or, without any, catch numbers × weights."""
    if stock.catch_numbers is None or any(f.catch is not None for f in stock.fleets.values()):
        return stock.catches().sum(axis=1)
    total = sums_of_products(stock)
    if total.isna().any():
        raise InputError(
            f"year {spans(total.index[total.isna()])} is missing; a production model needs every "
            "year's catch",
            ("stock", "catch_numbers"),
        )
    return total


def biomass_series(stock: Stock, settings: Settings) -> tuple[list[Series], list[str]]:
    """The indices to fit, and a note on everything left out or derived."""
    candidates, notes = _candidates(stock)
    for name in settings.indices.keys() - {*candidates, *stock.indices}:
        raise InputError(unknown("index", name, candidates), ("production", "indices", name))
    series = []
    for name, index in candidates.items():
        chosen = settings.indices.get(name, IndexSettings())
        if chosen.use:
            timing = 0.0 if settings.index_timing == "start" else 0.5
            series.append(_series(name, index, stock, chosen, timing, notes))
    return series, notes


def _candidates(stock: Stock) -> tuple[dict[str, Index], list[str]]:
    indices = {n: index for n, index in stock.indices.items() if index.measures != "recruitment"}
    notes = [
        f"A production model does not use the index of recruitment '{name}'."
        for name in stock.indices
        if name not in indices
    ]
    # An index of a fleet's exploitable biomass is usually its catch per effort already.
    indexed = {stock.fleet_of(i) for i in indices.values() if i.measures == "exploitable_biomass"}
    for name, fleet in stock.fleets.items():
        if fleet.effort is None or name in indexed or name in stock.indices:
            continue
        if fleet.catch is None and len(stock.fleets) > 1:
            notes.append(f"The effort of '{name}' is not used, as that fleet has no catch.")
            continue
        catch = total_catch(stock) if fleet.catch is None else fleet.catch
        effort = fleet.effort.dropna()
        if (effort == 0).any():
            idle = spans(effort.index[effort == 0])
            notes.append(f"Fleet '{name}' has no effort in {idle}, and so no catch per effort.")
        rate = (catch / effort[effort > 0]).dropna()
        if len(rate):
            indices[name] = Index(values=rate, fleet=name)
    if indices:
        notes += [
            f"A production model does not use the index at age '{n}'." for n in stock.age_indices
        ]
        return indices, notes
    for name, at_age in stock.age_indices.items():
        if index := _in_mass(name, at_age, stock, notes):
            indices[name] = index
    return indices, notes


def _in_mass(name: str, index: AgeIndex, stock: Stock, notes: list[str]) -> Index | None:
    """An index at age summed with the stock's weights, in the years that have every age."""
    numbers = index.values.dropna(how="all").dropna(how="all", axis=1)
    weight = stock.table("stock_weight").reindex(index=numbers.index, columns=numbers.columns)
    mass = (numbers * weight).sum(axis=1, skipna=False)
    if index.effort is not None:
        mass = mass / index.effort.where(index.effort > 0).reindex(mass.index)
    if (mass > 0).sum() < _FEWEST_VALUES:
        notes.append(f"Index '{name}' is not used: too few years have a value at every age.")
        return None
    gaps = spans(mass.index[mass.isna()])
    notes.append(
        f"Index '{name}': its ages were summed by weight into an index of biomass"
        + (f", leaving out {gaps}, in which an age, weight or effort is missing." if gaps else ".")
    )
    return Index(values=mass, measures="total_biomass", timing=index.timing)


def _series(
    name: str, index: Index, stock: Stock, settings: IndexSettings, timing: float, notes: list[str]
) -> Series:
    if index.timing is not None:
        timing = float(np.mean(index.timing))
    elif index.measures == "spawning_biomass":
        timing = 0.0
    measured = range(stock.years[0], stock.years[-1] + 1 + (timing == 0))
    observed, changes = usable_values(name, index, measured, settings.zeros)
    notes += changes
    key = ("production", "indices", name)
    if len(observed) < _FEWEST_VALUES and settings.catchability is None:
        raise InputError("one value cannot show a trend; set its catchability, or use = false", key)
    series = Series(name, observed, None, np.array(measured) - index.lag, timing, settings)
    if index.cv is None or settings.sd is not None:
        if settings.additional_sd is not None:
            raise InputError("only applies to an index with CVs and no sd", (*key, "additional_sd"))
        return series
    cv = index.cv[observed.index]
    unusable = cv.index[cv.isna() | ((cv == 0) & (settings.additional_sd == 0))]
    if len(unusable):
        raise InputError(f"year {spans(unusable)} needs a CV above zero", ("indices", name, "cv"))
    return replace(series, cv=cv.to_numpy())

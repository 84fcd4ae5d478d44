"""The catches and indices of biomass that a production model can take from a stock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.data.catch_at_age import sums_of_products
from fishstock.data.index import AgeIndex, Index
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.indices import LognormalIndex
from fishstock.estimation.options import Estimate
from fishstock.production.settings import IndexSettings, Settings

_FEWEST_VALUES = 2


class IndexTerm(LognormalIndex):
    """An index of the one pool of biomass, which it sees at the fraction ``timing`` of the year."""

    def __init__(self, name: str, index: Index, stock: Stock, settings: Settings) -> None:
        self.timing = default_timing(settings)
        if index.timing is not None:
            self.timing = float(np.mean(index.timing))
        elif index.measures == "spawning_biomass":
            self.timing = 0.0
        measured = range(stock.years[0], stock.years[-1] + 1 + (self.timing == 0))
        own, key = settings.indices.get(name, IndexSettings()), ("production", "indices", name)
        super().__init__(name, index, measured, own, key)
        if len(self.observed) < _FEWEST_VALUES and not self.absolute:
            cause = "one value cannot show a trend; set its catchability, or use = false"
            raise InputError(cause, key)

    @property
    def absolute(self) -> bool:
        """Whether its catchability is fixed or has a prior."""
        option = self.settings.catchability
        return bool(option.prior) if isinstance(option, Estimate) else option != "closed-form"


def default_timing(settings: Settings) -> float:
    return 0.0 if settings.index_timing == "start" else 0.5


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


def index_terms(stock: Stock, settings: Settings) -> tuple[list[IndexTerm], list[str]]:
    """The indices to fit, and a note on everything left out or derived."""
    candidates, notes = _candidates(stock)
    for name in settings.indices.keys() - {*candidates, *stock.indices}:
        raise InputError(unknown("index", name, candidates), ("production", "indices", name))
    terms = [
        IndexTerm(name, index, stock, settings)
        for name, index in candidates.items()
        if settings.indices.get(name, IndexSettings()).use
    ]
    return terms, [*notes, *(note for term in terms for note in term.notes)]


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

"""The indices of an ADAPT, and what the population predicts for each value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.index import Index, usable_values
from fishstock.dynamics.catch import mean_survival
from fishstock.errors import InputError, spans
from fishstock.vpa.adapt.settings import IndexSettings, Settings
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches
from fishstock.vpa.results import Reporter
from fishstock.vpa.tuning import Observations

_LEAST_VALUES = 3


@dataclass(frozen=True)
class Fitted:
    """One index.

    Attributes:
        group: For each value, the number of the catchability that it has.
        weights: Of each value's squared residual.
        at_age: The values of an index at age; None for an index of the whole stock.
    """

    name: str
    rows: Array
    values: Array
    group: Array
    weights: Array
    at_age: Observations | None = None
    index: Index | None = None
    columns: slice | None = None

    def abundance(self, reporter: Reporter, population: Population) -> Array:
        """What each value is proportional to."""
        if self.index is not None:
            return self._whole(self.index, reporter, population)[self.rows]
        assert self.at_age is not None
        part, (numbers, f), m = self.at_age, population, reporter.catches.every_m
        cells = part.rows, part.columns
        alive = numbers[cells] * mean_survival(f[cells] + m[cells], *part.timing)
        if part.open_column is None:
            return alive
        older = slice(part.open_column, None)
        pooled = numbers[:, older] * mean_survival(f[:, older] + m[:, older], *part.timing)
        return np.where(part.columns == part.open_column, np.sum(pooled, axis=1)[part.rows], alive)

    def _whole(self, index: Index, reporter: Reporter, population: Population) -> Array:
        if index.measures == "recruitment":
            return population.numbers[:, 0]
        if index.measures == "spawning_biomass":
            return reporter.series(population)["ssb"]
        stock, (numbers, f) = reporter.catches.stock, population
        alive = numbers * mean_survival(f + reporter.catches.every_m, *(index.timing or (0.0, 1.0)))
        if index.measures == "total_biomass":
            mass = alive * stock.array("stock_weight")
        else:
            # A mean, because the highest F would put a kink in the objective.
            full = reporter.catches.columns(reporter.catches.full_ages)
            level = np.mean(f[:, full], axis=1) + 1e-30
            mass = alive * stock.array("catch_weight") * f / level[:, None]
        return np.sum(mass[:, self.columns or slice(None)], axis=1) * stock.units.mass_factor


def at_age(
    catches: Catches, settings: Settings, part: Observations, possible: Array, notes: list[str]
) -> Fitted | None:
    """An index at age, less the values in cells that are not ``possible`` and too short ages."""
    inside = possible[part.rows, part.columns]
    if part.open_column is not None:
        pooled = possible[part.rows, part.open_column :].any(axis=1)
        inside = np.where(part.columns == part.open_column, pooled, inside)
    if not inside.all():
        mask = np.zeros(possible.shape, bool)
        mask[part.rows[~inside], part.columns[~inside]] = True
        notes.append(
            f"Index '{part.name}': left out {catches.cells(mask)}, where no catch gives the "
            "number of fish."
        )
    part = part.where(inside)
    plateau = np.inf if settings.q_plateau is None else settings.q_plateau - catches.ages[0]
    shared = np.minimum(part.columns, plateau)
    _, group, counts = np.unique(shared, return_inverse=True, return_counts=True)
    if (short := counts[group] < _LEAST_VALUES).any():
        notes.append(
            f"Index '{part.name}': left out age {spans(catches.ages[0] + part.columns[short])}, "
            "with under three values to give a catchability."
        )
    part, group = part.where(~short), np.unique(group[~short], return_inverse=True)[1]
    weights = np.full(len(group), _chosen(settings, part.name).weight)
    return Fitted(part.name, part.rows, part.values, group, weights, part) if len(group) else None


def whole_stock(catches: Catches, settings: Settings, notes: list[str]) -> list[Fitted]:
    """The indices of biomass and of recruitment."""
    stock, found = catches.stock, []
    for name, index in stock.indices.items():
        chosen = _chosen(settings, name)
        if chosen.use is False:
            continue
        if index.measures == "spawning_biomass":
            stock.array("maturity"), stock.array("stock_weight")
        elif index.measures != "recruitment":
            stock.array("stock_weight" if index.measures == "total_biomass" else "catch_weight")
        values, changes = usable_values(name, index, stock.years, settings.zeros)
        values = values.loc[slice(*chosen.years)] if chosen.years else values
        rows = values.index.to_numpy() + index.lag - stock.years[0]
        blank = _blank_years(catches, index)[rows]
        if blank.any():
            changes.append(
                f"Index '{name}': left out {spans(values.index[blank])}, where no catch gives the "
                "number of fish."
            )
        values, rows = values[~blank], rows[~blank]
        notes += changes
        if len(values) < _LEAST_VALUES:
            notes.append(f"Index '{name}': left out, with under three values.")
            continue
        weights = chosen.weight * _relative_precision(index, values)
        columns = _columns(catches, name, index, chosen)
        group = np.zeros(len(rows), int)
        found.append(Fitted(name, rows, values.to_numpy(), group, weights, None, index, columns))
    return found


def _blank_years(catches: Catches, index: Index) -> Array:
    if index.measures == "recruitment":
        return catches.idle[:, 0]
    full = catches.catch[:, catches.columns(catches.full_ages)]
    return (full.sum(axis=1) == 0) & (index.measures == "exploitable_biomass")


def _columns(catches: Catches, name: str, index: Index, chosen: IndexSettings) -> slice | None:
    ages = catches.stock.ages
    if chosen.ages is None:
        return None
    biomass = index.measures in ("total_biomass", "exploitable_biomass")
    if not biomass or not ages[0] <= chosen.ages[0] <= chosen.ages[1] <= ages[-1]:
        raise InputError(
            f"must be within ages {spans(ages)}, for an index of total or exploitable biomass",
            ("adapt", "indices", name, "ages"),
        )
    return slice(chosen.ages[0] - ages[0], chosen.ages[1] - ages[0] + 1)


def _relative_precision(index: Index, values: pd.Series[float]) -> Array:
    """Weights with a mean of 1 from an index's CVs, if it has them."""
    if index.cv is None or not (index.cv[values.index] > 0).all():
        return np.ones(len(values))
    precision = 1 / np.log1p(index.cv[values.index].to_numpy() ** 2)
    return precision / precision.mean()


def _chosen(settings: Settings, name: str) -> IndexSettings:
    return settings.indices.get(name) or IndexSettings()

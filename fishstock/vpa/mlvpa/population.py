"""The population of a separable model, and the quantities that are measured of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishstock._arrays import Array
from fishstock.data.index import AgeIndex, Index
from fishstock.data.stock import Stock
from fishstock.dynamics.forward import Cohorts
from fishstock.dynamics.population import spawners
from fishstock.errors import InputError, spans


class Biology:
    """A stock's biology as arrays of years by ages. Masses are in its unit of biomass."""

    def __init__(self, stock: Stock) -> None:
        self.stock = stock
        self.natural_mortality = stock.table("natural_mortality").to_numpy()
        self.stock_mass = stock.table("stock_weight").to_numpy() * stock.units.mass_factor
        self.catch_mass = stock.table("catch_weight").to_numpy() * stock.units.mass_factor
        self._spawning_mass = stock.table("maturity").to_numpy() * self.stock_mass
        self._timing = [
            stock.table(key).to_numpy() for key in ("f_before_spawning", "m_before_spawning")
        ]

    def spawners(self, m: Array, f: Array) -> Array:
        """Spawning biomass for each fish alive at the start of the year."""
        return spawners(self._spawning_mass, m, f, *self._timing)

    def spawning_biomass(self, cohorts: Cohorts) -> Array:
        each = self.spawners(cohorts.natural_mortality, cohorts.fishing_mortality)
        return np.sum(cohorts.numbers * each, axis=-1)

    def series(self, cohorts: Cohorts) -> dict[str, Any]:
        """The time series that a fit reports."""
        return {
            "ssb": self.spawning_biomass(cohorts),
            "recruits": cohorts.numbers[:, 0],
            "f": self.stock.summary_f(cohorts.fishing_mortality),
            "total_biomass": np.sum(cohorts.numbers * self.stock_mass, axis=-1),
            "midyear_biomass": np.sum(cohorts.alive(0.5, 0.5) * self.catch_mass, axis=-1),
        }

    def measured_years(self, index: Index) -> range:
        """The years that an index can measure. The first year's cohorts were recruited earlier."""
        stock = self.stock
        earlier = len(stock.ages) - 1 - stock.plus_group if index.measures == "recruitment" else 0
        return range(stock.years[0] - earlier, stock.years[-1] + 1)

    def abundance(self, index: Index, cohorts: Cohorts, selectivity: Array) -> Array:
        """What an index is proportional to, in each of its ``measured_years``."""
        if index.measures == "recruitment":
            # A plus group is not one cohort.
            earlier = cohorts.earlier_recruits()[int(self.stock.plus_group) :]
            return np.concatenate([earlier, cohorts.numbers[:, 0]])
        if index.measures == "spawning_biomass":
            return self.spawning_biomass(cohorts)
        numbers = cohorts.alive(*(index.timing or (0.0, 1.0)))
        if index.measures == "total_biomass":
            return np.sum(numbers * self.stock_mass, axis=-1)
        return np.sum(numbers * selectivity * self.catch_mass, axis=-1)

    def surveyed_ages(self, name: str, survey: AgeIndex) -> tuple[list[int], Array]:
        """A survey's ages that the stock has, and a matrix that sums the stock's ages into them."""
        stock, last = self.stock, int(survey.values.columns[-1])
        ages = [age for age in stock.ages if age in survey.values.columns]
        # The oldest age is comparable only if both it and the survey's count the same fish.
        if stock.plus_group and stock.ages[-1] in ages:
            ages = ages if survey.plus_group and last == stock.ages[-1] else ages[:-1]
        if not ages:
            raise InputError(
                f"has none of the stock's ages, {spans(stock.ages)}",
                ("age_indices", name, "values"),
            )
        grid, wanted = np.array(stock.ages)[:, None], np.array(ages)
        older = survey.plus_group & (wanted == last) & (grid > wanted)
        return ages, ((grid == wanted) | older).astype(float)

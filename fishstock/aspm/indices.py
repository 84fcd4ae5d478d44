"""What each index of abundance measures."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.population import Population, Trajectory
from fishstock.aspm.settings import CatchabilityChange, IndexSettings
from fishstock.dynamics.catch import TINY
from fishstock.errors import InputError
from fishstock.estimation.indices import IndexFit, LognormalIndex
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values


class IndexTerm(LognormalIndex):
    """An index of one part of the population, whose catchability may change."""

    def __init__(self, name: str, population: Population, settings: IndexSettings) -> None:
        stock, index = population.stock, population.stock.indices[name]
        self._population, self._changes = population, settings.catchability_changes
        # What is counted at the start of the year is also known for the year after the catches.
        at_start = index.measures in ("spawning_biomass", "recruitment")
        measured = range(stock.years[0], stock.years[-1] + 1 + at_start)
        super().__init__(name, index, measured, settings, ("aspm", "indices", name))
        self._shares = {
            self._multiplier(change): self._ramp(change, position)
            for position, change in enumerate(self._changes)
        }

    def __call__(self, values: Values, trajectory: Trajectory, observed: Array) -> IndexFit:
        relative = self._abundance(trajectory) + TINY
        for name, share in self._shares.items():
            relative = relative * (1 + (values[name] - 1) * share)
        return self.fit(values, relative, observed)

    def _abundance(self, trajectory: Trajectory) -> Array:
        index = self.index
        if index.measures == "recruitment":
            return trajectory.numbers[:, 0]
        if index.measures == "spawning_biomass":
            return trajectory.spawning_biomass
        numbers = trajectory.available
        if index.timing is not None:
            numbers = trajectory.fished * trajectory.dynamics.catch_equation.alive(
                trajectory.fishing_mortality, trajectory.schedule.natural_mortality, *index.timing
            )
        if index.measures == "total_biomass":
            return np.sum(numbers * self._population.stock_mass, axis=-1)
        selection = trajectory.selections[self._population.stock.fleet_of(index)]
        return np.sum(numbers * selection.weight, axis=-1)

    def _ramp(self, change: CatchabilityChange, position: int) -> Array:
        """For each year, the share of the change that applies."""
        knots = [change.start - 1 if change.ramp_from is None else change.ramp_from, change.start]
        key = (*self._key, "catchability_changes", position)
        if change.end is not None:
            knots += [change.end, change.end + 1 if change.ramp_to is None else change.ramp_to]
        elif change.ramp_to is not None:
            raise InputError("needs an end to ramp back from", (*key, "ramp_to"))
        if knots[0] >= knots[1] or (change.end and not knots[1] <= knots[2] < knots[3]):
            raise InputError("the years must run ramp_from < start <= end < ramp_to", key)
        if change.start in [other.start for other in self._changes[:position]]:
            raise InputError("another change starts in the same year", (*key, "start"))
        return np.interp(self.years, knots, [0.0, 1.0, 1.0, 0.0][: len(knots)])

    def _multiplier(self, change: CatchabilityChange) -> str:
        return f"{self.label}.catchability_multiplier.{change.start}"

    def _catchability_parameters(self) -> list[Parameter]:
        parameters = super()._catchability_parameters()
        for position, change in enumerate(self._changes):
            default = Parameter(self._multiplier(change), 1.0, 1e-3, 1e3, "log")
            key = (*self._key, "catchability_changes", position, "multiplier")
            parameters.append(default.given(change.multiplier, key))
        return parameters

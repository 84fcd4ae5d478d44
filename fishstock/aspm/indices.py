"""The likelihood of an index of abundance."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.aspm.population import Population, Trajectory
from fishstock.aspm.settings import CatchabilityChange, IndexSettings
from fishstock.data.index import usable_values
from fishstock.dynamics.catch import TINY
from fishstock.errors import InputError, Key, spans
from fishstock.estimation.options import Estimate
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood.normal_errors import (
    closed_form_catchability,
    closed_form_sd,
    log_sd_from_cv,
    normal,
)


class IndexFit(NamedTuple):
    objective: Real
    catchability: Real
    predicted: Array
    """For every year that the index could have a value."""
    residuals: Array
    sd: Array


class IndexTerm:
    """One index: its usable observations, its parameters and its lognormal likelihood."""

    def __init__(self, name: str, population: Population, settings: IndexSettings) -> None:
        stock = population.stock
        self.name, self.settings, self.index = name, settings, stock.indices[name]
        self.label = f"index.{name}"
        self.catchability_name = f"{self.label}.catchability"
        self._population = population
        self._key: Key = ("aspm", "indices", name)
        # What is counted at the start of the year is also known for the year after the catches.
        at_start = self.index.measures in ("spawning_biomass", "recruitment")
        measured = range(stock.years[0], stock.years[-1] + 1 + at_start)
        self.years = np.array(measured) - self.index.lag
        self.observed, self.notes = usable_values(name, self.index, measured, settings.zeros)
        self.rows = self.observed.index.to_numpy() - self.years[0]
        self._cv = self._sampling_cv()
        self.sd_option = self._sd_option()
        self._changes = {
            f"{self.label}.catchability_multiplier.{change.start}": self._ramp(change, position)
            for position, change in enumerate(settings.catchability_changes)
        }
        self.parameters = self._declare()

    @property
    def sd_name(self) -> str:
        return f"{self.label}.{'sd' if self._cv is None else 'additional_sd'}"

    def __call__(self, values: Values, trajectory: Trajectory, observed: Array) -> IndexFit:
        relative = self._abundance(trajectory) + TINY
        for name, share in self._changes.items():
            relative = relative * (1 + (values[name] - 1) * share)
        sd = values.get(self.sd_name, 1.0)
        if self._cv is not None:
            sd = log_sd_from_cv(self._cv, sd)
        catchability = values.get(self.catchability_name)
        if catchability is None:
            catchability = closed_form_catchability(observed, relative[self.rows], sd)
        predicted = catchability * relative
        residuals = np.log(observed) - np.log(predicted[self.rows])
        if self.sd_option == "closed-form":
            sd = closed_form_sd(residuals, self.settings.min_sd)
        objective = self.settings.weight * normal(residuals, sd)
        return IndexFit(objective, catchability, predicted, residuals, sd * np.ones(len(self.rows)))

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

    def _sampling_cv(self) -> Array | None:
        cv = self.index.cv
        if cv is None or self.settings.sd is not None:
            if self.settings.additional_sd is not None:
                raise InputError(
                    "only applies to an index with CVs and no sd", (*self._key, "additional_sd")
                )
            return None
        cv = cv[self.observed.index]
        unusable = cv.index[cv.isna() | ((cv == 0) & (self.settings.additional_sd == 0))]
        if len(unusable):
            raise InputError(
                f"year {spans(unusable)} needs a CV above zero", ("indices", self.name, "cv")
            )
        return cv.to_numpy()

    def _sd_option(self) -> float | Estimate | str:
        settings = self.settings
        if self._cv is not None:
            return Estimate() if settings.additional_sd is None else settings.additional_sd
        return "closed-form" if settings.sd is None else settings.sd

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
        if change.start in [other.start for other in self.settings.catchability_changes[:position]]:
            raise InputError("another change starts in the same year", (*key, "start"))
        return np.interp(self.years, knots, [0.0, 1.0, 1.0, 0.0][: len(knots)])

    def _declare(self) -> list[Parameter]:
        settings, parameters = self.settings, []
        if not isinstance(settings.catchability, str):
            default = Parameter(self.catchability_name, 1.0, 1e-20, 1e20, "log", nuisance=True)
            parameters.append(default.given(settings.catchability, (*self._key, "catchability")))
        for position, name in enumerate(self._changes):
            key = (*self._key, "catchability_changes", position, "multiplier")
            option = settings.catchability_changes[position].multiplier
            parameters.append(Parameter(name, 1.0, 1e-3, 1e3, "log").given(option, key))
        if not isinstance(self.sd_option, str):
            default = Parameter(self.sd_name, 0.3, settings.min_sd, 5.0, "log", nuisance=True)
            if self._cv is not None:
                default = replace(default, lower=0.0 if self._cv.all() else 0.01, scale="square")
            key = (*self._key, "sd" if self._cv is None else "additional_sd")
            parameters.append(default.given(self.sd_option, key))
        return parameters

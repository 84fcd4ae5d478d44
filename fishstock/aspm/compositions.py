"""The likelihood of an age or length composition."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from fishstock._arrays import Array, Real
from fishstock.aspm.population import Population, Trajectory
from fishstock.aspm.settings import CompositionSettings
from fishstock.data.composition import usable_rows
from fishstock.dynamics.catch import TINY
from fishstock.errors import InputError, Key, spans
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood import compositions
from fishstock.likelihood.normal_errors import closed_form_sd, normal


class CompositionFit(NamedTuple):
    objective: Real
    predicted: Array
    standardised: Array
    sd: Real | None
    """Of the square-root normal likelihood."""


class CompositionTerm:
    """One composition: its usable observations, its parameters and its likelihood."""

    def __init__(self, name: str, population: Population, settings: CompositionSettings) -> None:
        stock = population.stock
        self.name, self.settings, self.composition = name, settings, stock.compositions[name]
        self.label = f"composition.{name}"
        self.sd_name = f"{self.label}.sd"
        self.sd_option = settings.sd
        self._population = population
        self._gear = population.gears[stock.fleet_of(self.composition)]
        self._key: Key = ("aspm", "compositions", name)
        self.observed, self.notes = usable_rows(
            name, self.composition, stock.years, rescale=settings.rescale
        )
        self.rows = self.observed.index.to_numpy() - stock.years[0]
        sized = self.composition.sample_size is not None
        self.likelihood = settings.likelihood or ("multinomial" if sized else "square-root-normal")
        self.sample_size = self._sample_size()
        self._lengths = population.lengths if self.composition.by == "length" else None
        self._bins = self._membership()
        self.parameters = self._declare()

    def __call__(self, values: Values, trajectory: Trajectory, observed: Array) -> CompositionFit:
        catch = self._catch_in_bins(trajectory)
        predicted = catch / (np.sum(catch, axis=-1)[:, None] + TINY)
        size, sd = self.sample_size, None
        if self.likelihood == "square-root-normal":
            residuals = compositions.square_root_residuals(observed, predicted)
            sd = values.get(self.sd_name)
            sd = closed_form_sd(residuals, self.settings.min_sd) if sd is None else sd
            objective, standardised = normal(residuals, sd), residuals / sd
        else:
            if self.likelihood == "multinomial":
                objective = compositions.multinomial(observed, predicted, size)
            else:
                theta = values[f"{self.label}.theta"]
                objective = compositions.dirichlet_multinomial(observed, predicted, size, theta)
                size = compositions.dirichlet_sample_size(size, theta)
            standardised = compositions.pearson_residuals(observed, predicted, size)
        return CompositionFit(self.settings.weight * objective, predicted, standardised, sd)

    @property
    def floor(self) -> float | None:
        """The least that its SD may be, if it has one that is estimated."""
        has_sd = self.likelihood == "square-root-normal"
        return self.settings.min_sd if has_sd and not isinstance(self.sd_option, float) else None

    def _catch_in_bins(self, trajectory: Trajectory) -> Array:
        """Proportional to the fleet's catch in numbers, for each observed year and bin."""
        selection = trajectory.selections[self._gear.fleet]
        available = trajectory.available[self.rows]
        at_age = available * selection.at_age[self.rows]
        if self._lengths is None:
            return at_age @ self._bins.T
        if self._gear.lengths is None or self._population.settings.catch_at_length == "key":
            return at_age @ (self._bins @ self._lengths.key).T
        # Binning each block's key once is far less work than going through lengths each year.
        blocks = self._gear.block_of_year[self.rows]
        keys, bins = selection.binned, self._bins.tobytes()
        for block in set(blocks):
            if (block, bins) not in keys:
                keys[block, bins] = (self._bins * selection.curves[block]) @ self._lengths.key
        return np.stack([keys[b, bins] @ year for b, year in zip(blocks, available, strict=True)])

    def _sample_size(self) -> Array:
        size = self.composition.sample_size
        if size is None and self.likelihood != "square-root-normal":
            raise InputError(
                f"is needed for a {self.likelihood} likelihood",
                ("compositions", self.name, "sample_size"),
            )
        if isinstance(size, pd.Series):
            return size[self.observed.index].to_numpy()
        return np.full(len(self.rows), np.nan if size is None else size)

    def _membership(self) -> Array:
        stock = self._population.stock
        grid = self._lengths.centres if self._lengths else np.array(stock.ages, float)
        bins = self.composition.membership(grid)
        key = ("compositions", self.name, "values")
        for label in self.observed.columns[bins.sum(axis=1) == 0]:
            if self._lengths:
                raise InputError(
                    f"bin {label} holds none of the model's length classes, {grid[0]:g} to "
                    f"{grid[-1]:g}; check the unit of length, or set aspm.lengths",
                    key,
                )
            raise InputError(f"age {label} is not among the stock's, {spans(stock.ages)}", key)
        return bins

    def _declare(self) -> list[Parameter]:
        settings = self.settings
        if self.likelihood == "dirichlet-multinomial":
            default = Parameter(f"{self.label}.theta", 1.0, 1e-4, 1e3, "log", nuisance=True)
            return [default.given(settings.theta, (*self._key, "theta"))]
        if self.likelihood == "square-root-normal" and not isinstance(settings.sd, str):
            default = Parameter(self.sd_name, 0.1, settings.min_sd, 1.0, "log", nuisance=True)
            return [default.given(settings.sd, (*self._key, "sd"))]
        return []

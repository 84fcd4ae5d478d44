"""A fleet's selectivity through time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.aspm.curves import CURVES, Sample
from fishstock.aspm.lengths import Lengths
from fishstock.aspm.settings import Block, Selectivity
from fishstock.data.composition import Composition
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import TINY
from fishstock.errors import InputError, Key, spans, unknown
from fishstock.estimation.options import Estimate
from fishstock.estimation.own_curves import OwnCurve, require_function
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values


class Selection(NamedTuple):
    """One fleet's selectivity. Rows of ``curves`` are blocks, and the others' rows are years."""

    curves: Array
    """On the fleet's own axis, ages or lengths."""
    at_age: Array
    weight: Array
    """Selectivity at age × the mean mass of a caught fish."""
    binned: dict[tuple[int, bytes], Array]
    """Selected age-length keys by block and bins, kept for the compositions that share them."""


class Gear:
    """Turns one fleet's settings into parameters, and parameter values into its Selection."""

    def __init__(
        self, fleet: str, stock: Stock, settings: Selectivity, lengths: Lengths | None
    ) -> None:
        self.fleet = fleet
        self.settings = settings
        self.lengths = lengths if settings.by == "length" else None
        self.axis = self.lengths.centres if self.lengths else np.array(stock.ages, float)
        self._key: Key = ("aspm", "selectivity", fleet)
        self._stock = stock
        self._check_curve()
        self._own = settings.curve if isinstance(settings.curve, OwnCurve) else None
        self.blocks = self._blocks()
        starts = [block.start for block in self.blocks]
        self.block_of_year = np.searchsorted(starts, stock.years, side="right") - 1
        self._inside = self._span(settings.limits, "limits")
        self._averaged = self._span(settings.mean_over, "mean_over")
        self._arguments: list[dict[str, str]] = [{} for _ in self.blocks]
        self.parameters = [p for block in range(len(self.blocks)) for p in self._declare(block)]
        if not self.lengths:
            self._mass = stock.table("catch_weight").to_numpy() * stock.units.mass_factor

    def __call__(self, values: Values) -> Selection:
        own = {
            i: self._curve(i, values) for i, block in enumerate(self.blocks) if not block.average
        }
        curves = np.stack(
            [own[i] if i in own else (own[i - 1] + own[i + 1]) / 2 for i in range(len(self.blocks))]
        )
        if self.lengths is None:
            at_age = curves[self.block_of_year]
            return Selection(curves, at_age, at_age * self._mass, {})
        at_age = curves @ self.lengths.key
        weight = curves @ (self.lengths.mass[:, None] * self.lengths.key)
        return Selection(curves, at_age[self.block_of_year], weight[self.block_of_year], {})

    def period(self, block: int) -> range:
        """The years of the stock that a block covers."""
        years = np.array(self._stock.years)[self.block_of_year == block]
        return range(years[0], years[-1] + 1) if len(years) else range(0)

    def _curve(self, block: int, values: Values) -> Array:
        settings = self.settings
        if settings.curve == "fixed":
            curve = np.array(self.blocks[block].values or settings.values)
        else:
            arguments = {name: values[full] for name, full in self._arguments[block].items()}
            function = self._own or CURVES[settings.curve].function
            curve = function(self.axis, **arguments)
        curve = curve * self._inside
        if settings.normalise == "mean":
            return curve / (np.mean(curve[self._averaged]) + TINY)
        return curve / (np.max(curve) + TINY) if settings.normalise == "maximum" else curve

    def _check_curve(self) -> None:
        settings = self.settings
        require_function(settings.curve, (*self._key, "curve"))
        if settings.curve == "fixed" and settings.by == "length":
            raise InputError("a fixed curve is given by age", (*self._key, "by"))

    def _blocks(self) -> Sequence[Block]:
        first, last = self._stock.years[0], self._stock.years[-1]
        blocks = self.settings.blocks or (Block(start=first),)
        key = (*self._key, "blocks")
        if blocks[0].start > first:
            raise InputError(f"the first block must start by {first}", (*key, 0, "start"))
        for position, (before, block) in enumerate(pairwise(blocks), start=1):
            if block.start <= before.start:
                raise InputError("blocks must be in order of time", (*key, position, "start"))
            if not first < block.start <= last:
                raise InputError(
                    f"{block.start} must be after {first} and no later than {last}",
                    (*key, position, "start"),
                )
        for position, block in enumerate(blocks):
            if not block.average:
                continue
            if position in (0, len(blocks) - 1) or blocks[position + 1].average:
                raise InputError(
                    "needs a block with its own curve on each side", (*key, position, "average")
                )
            if block.values or block.parameters:
                raise InputError("an average has no values or parameters", (*key, position))
        return blocks

    def _span(self, span: tuple[float, float] | None, name: str) -> Array:
        first, last = span or (-np.inf, np.inf)
        inside = (self.axis >= first - 1e-9) & (self.axis <= last + 1e-9)
        if not inside.any():
            raise InputError(f"includes no {self.settings.by} of the model", (*self._key, name))
        return inside

    def _declare(self, position: int) -> list[Parameter]:
        block, settings = self.blocks[position], self.settings
        block_key = (*self._key, "blocks", position)
        if block.average:
            return []
        fixed = settings.curve == "fixed"
        if self._own:
            defaults = self._own.parameters(settings.parameters | block.parameters, self._key)
        else:
            defaults = [] if fixed else CURVES[settings.curve].parameters(self._sample(position))
        names = [parameter.name for parameter in defaults]
        for source, key in ((settings, self._key), (block, block_key)):
            for name in source.parameters.keys() - set(names):
                raise InputError(unknown("parameter", name, names), (*key, "parameters", name))
            if source.values is not None and not fixed:
                raise InputError('only apply when curve = "fixed"', (*key, "values"))
        if fixed:
            self._check_values(block, block_key)
        declared = []
        for default in defaults:
            source, key = (
                (block, block_key) if default.name in block.parameters else (settings, self._key)
            )
            suffix = f".{block.start}" if len(self.blocks) > 1 else ""
            name = f"selectivity.{self.fleet}.{default.name}{suffix}"
            self._arguments[position][default.name] = name
            option = source.parameters.get(default.name, Estimate())
            declared.append(
                replace(default, name=name).given(option, (*key, "parameters", default.name))
            )
        if self._own:
            self._own.check(
                self.axis, dict(zip(names, declared, strict=True)), (*self._key, "curve")
            )
        return declared

    def _check_values(self, block: Block, block_key: Key) -> None:
        values = self.settings.values if block.values is None else block.values
        key = (*(self._key if block.values is None else block_key), "values")
        ages = self._stock.ages
        if values is None or len(values) != len(ages):
            raise InputError(f"needs {len(ages)} values, one for each of ages {spans(ages)}", key)
        counted = (
            self._inside & self._averaged if self.settings.normalise == "mean" else self._inside
        )
        if not np.array(values)[counted].any():
            raise InputError("selects no age", key)

    def _sample(self, block: int) -> Sample:
        """Where the fleet's sampled fish lie in a block's years, or failing that in any year."""
        stock = self._stock
        samples = [c for c in stock.compositions.values() if stock.fleet_of(c) == self.fleet]
        shares = np.zeros(len(self.axis))
        for years in (self.period(block), stock.years):
            if not shares.any():
                shares = sum((self._spread(sample, years) for sample in samples), shares)
        shares = shares if shares.any() else self._inside * 1.0
        mean = np.average(self.axis, weights=shares)
        sd = np.sqrt(np.average((self.axis - mean) ** 2, weights=shares))
        return Sample(float(mean), float(sd), self.axis[1] - self.axis[0], self.axis[-1])

    def _spread(self, sample: Composition, years: range) -> Array:
        """A composition's proportions, summed over years and spread along this gear's axis."""
        values, growth = sample.values, self._stock.growth
        values = values[values.index.isin(years)]
        totals = values.div(values.sum(axis=1), axis=0).sum().to_numpy()
        axis = self.axis
        if sample.by != self.settings.by and growth:
            ages = np.array(self._stock.ages, float)
            sizes = growth.length(ages + 0.5)
            axis = sizes if sample.by == "length" else np.round(np.interp(axis, sizes, ages))
        bins = sample.membership(axis)
        return (totals / np.maximum(bins.sum(axis=1), 1)) @ bins

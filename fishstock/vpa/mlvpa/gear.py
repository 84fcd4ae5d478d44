"""Selectivity at age through time."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.dynamics.selectivity import hyperbolic, logistic
from fishstock.errors import InputError, Key, spans, unknown
from fishstock.estimation.options import Estimate
from fishstock.estimation.own_curves import OwnCurve, require_function
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.vpa.mlvpa.settings import Block, Selectivity

_KEY: Key = ("mlvpa", "selectivity")


class Period(NamedTuple):
    years: range
    curve: str
    names: dict[str, str]
    """The full name of each of the curve's parameters."""


class Gear:
    """Turns selectivity settings into parameters, and their values into years × ages."""

    def __init__(self, stock: Stock, settings: Selectivity, shares: Array) -> None:
        """``shares`` is the observed catch at age in proportions, which suggests start values."""
        self._stock, self._settings = stock, settings
        self._ages = np.array(stock.ages, float)
        self._full_from = stock.ages[-2] if settings.full_from is None else settings.full_from
        if self._full_from not in stock.ages:
            raise InputError(f"must be among ages {spans(stock.ages)}", (*_KEY, "full_from"))
        self.periods: list[Period] = []
        self.parameters: list[Parameter] = []
        self.notes: list[str] = []
        first, end = stock.years[0], stock.years[-1] + 1
        blocks = self._blocks()
        known: set[str] = set()
        edges = [min(max(block.start, first), end) for block in blocks] + [end]
        for position, (block, (start, stop)) in enumerate(
            zip(blocks, pairwise(edges), strict=True)
        ):
            place = ("blocks", position) if block.curve else ()
            require_function(block.curve or settings.curve, (*_KEY, *place, "curve"))
            if start < stop:
                rows = shares[start - first : stop - first]
                self._declare(position, block, range(start, stop), rows.mean(axis=0))
            else:
                self.notes.append(
                    f"The selectivity block that starts in {block.start} is not used, as it has "
                    f"none of the years {spans(stock.years)}."
                )
            defaults = self._defaults(block, shares.mean(axis=0))
            known |= {default.name for default in defaults}
        for name in settings.parameters.keys() - known:
            raise InputError(unknown("parameter", name, sorted(known)), (*_KEY, "parameters", name))

    def __call__(self, values: Values) -> Array:
        return np.concatenate(
            [
                np.broadcast_to(self._curve(period, values), (len(period.years), len(self._ages)))
                for period in self.periods
            ]
        )

    def _curve(self, period: Period, values: Values) -> Array:
        given = {name: values[full] for name, full in period.names.items()}
        if isinstance(period.curve, OwnCurve):
            return period.curve(self._ages, **given)
        if period.curve == "free":
            return np.stack([given.get(f"age_{age}", 1.0) for age in self._stock.ages])
        if period.curve == "hyperbolic":
            # Scaled to one at the oldest age, or a large b would be confounded with F.
            curve = hyperbolic(self._ages, given["b"])
            return curve / curve[-1]
        midpoint = given["midpoint"]
        if period.curve == "drifting-logistic":
            midpoint = midpoint + given["drift"] * np.arange(len(period.years))[:, None]
        return logistic(self._ages, midpoint, given["width"])

    def _blocks(self) -> tuple[Block, ...]:
        first = self._stock.years[0]
        blocks = self._settings.blocks or (Block(start=first),)
        if blocks[0].start > first:
            raise InputError(
                f"the first block must start by {first}", (*_KEY, "blocks", 0, "start")
            )
        for position, (before, block) in enumerate(pairwise(blocks), start=1):
            if block.start <= before.start:
                raise InputError(
                    f"{block.start} must be after {before.start}",
                    (*_KEY, "blocks", position, "start"),
                )
        return blocks

    def _declare(self, position: int, block: Block, years: range, shares: Array) -> None:
        curve = block.curve or self._settings.curve
        defaults = {default.name: default for default in self._defaults(block, shares)}
        block_key = (*_KEY, "blocks", position)
        for name in block.parameters.keys() - defaults.keys():
            raise InputError(unknown("parameter", name, defaults), (*block_key, "parameters", name))
        suffix = f".{years[0]}" if len(self._settings.blocks) > 1 else ""
        names = {name: f"selectivity.{name}{suffix}" for name in defaults}
        options = {**self._settings.parameters, **block.parameters}
        declared = {}
        for name, default in defaults.items():
            key = (*(block_key if name in block.parameters else _KEY), "parameters", name)
            # Below b = −1 the youngest age's selectivity would be negative.
            domain = (-1.0, np.inf) if curve == "hyperbolic" else None
            named = replace(default, name=names[name], nuisance=True)
            declared[name] = named.given(options.get(name, Estimate()), key, domain)
        if isinstance(curve, OwnCurve):
            curve.check(self._ages, declared, (*(block_key if block.curve else _KEY), "curve"))
        self.parameters += declared.values()
        self.periods.append(Period(years, curve, names))

    def _defaults(self, block: Block, shares: Array) -> list[Parameter]:
        ages, curve = self._ages, block.curve or self._settings.curve
        if isinstance(curve, OwnCurve):
            return curve.parameters(self._settings.parameters | block.parameters, _KEY)
        commonest = ages[np.argmax(shares)]
        if curve == "hyperbolic":
            return [Parameter("b", 1.0, 0.0, 100.0)]
        if curve == "free":
            rising = np.where(ages < commonest, shares / shares.max() / 2, 1.0)
            return [
                Parameter(f"age_{age}", max(start, 1e-4), 1e-5, 100.0, "log")
                for age, start in zip(self._stock.ages, rising, strict=True)
                if age < self._full_from
            ]
        parameters = [
            Parameter("midpoint", commonest - 0.5, ages[0] - 3, ages[-1] + 1),
            Parameter("width", 1.5, 0.25, 3.0 * len(ages), "log"),
        ]
        return parameters + [Parameter("drift", 0.0, -2.0, 2.0)] * (curve == "drifting-logistic")

"""Rules that work straight from catches and indices."""

from __future__ import annotations

from typing import Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from fishstock._arrays import Array, Real
from fishstock.advice.rules.known import Known
from fishstock.advice.rules.rule import Rule
from fishstock.errors import InputError


def ramp(x: Array, lower: float, upper: float) -> Array:
    """0 up to ``lower``, 1 from ``upper``, and a straight line between; a step if they meet."""
    if upper == lower:
        return (x > lower) * 1.0
    return np.minimum(np.maximum((x - lower) / (upper - lower), 0.0), 1.0)


def mean_of_known(values: Array) -> Array:
    """The mean of each row's known values, or NaN if it has none."""
    means = values.mean(axis=1)
    if not np.isnan(means).any():
        return means
    known = ~np.isnan(values)
    count = known.sum(axis=1)
    return np.where(known, values, 0.0).sum(axis=1) / np.where(count > 0, count, np.nan)


class ConstantCatch(Rule):
    """The same limit every year.

    Attributes:
        catch: By default the limit stays as it was.
    """

    kind: Literal["constant-catch"] = "constant-catch"
    catch: NonNegativeFloat | None = None

    def __call__(self, known: Known) -> Real:
        return known.limit if self.catch is None else self.catch


class MultiYear(Rule):
    """The catches of any ``years`` years in a row may not exceed ``total``.

    Attributes:
        largest_share: The most of the total that one year may take.
    """

    kind: Literal["multi-year"] = "multi-year"
    total: NonNegativeFloat
    years: int = Field(default=3, ge=2, le=100)
    largest_share: float = Field(default=1.0, gt=0, le=1)

    def __call__(self, known: Known) -> Real:
        earlier = known.catch(self.years - 1)
        most = self.largest_share * self.total
        if known.explaining:
            known.show(f"Total allowed over {self.years} years", self.total)
            for year, catch in enumerate(earlier.T, start=known.year - self.years + 1):
                known.show(f"Less the catch of {year}", catch)
            if self.largest_share < 1:
                known.show("Most in one year", most)
        return np.minimum(np.maximum(self.total - earlier.sum(axis=1), 0.0), most)


class _SurveyRule(Rule):
    """A limit between two levels, by the mean of an index over its last ``window`` years.

    The mean is of the values that there are. With none, the limit is the minimum.
    """

    index: str
    window: PositiveInt = 2
    minimum: NonNegativeFloat
    maximum: NonNegativeFloat

    def _limit(self, known: Known, lower: float, upper: float) -> Array:
        level = mean_of_known(known.index(self.index, self.window))
        _show_window(known, self.index, self.window)
        known.fall_back(np.isnan(level))
        share = np.nan_to_num(ramp(level, lower, upper))
        known.show("Their mean", level)
        known.show(f"Share of the way from {self.minimum:,g} to {self.maximum:,g}", share)
        return self.minimum + share * (self.maximum - self.minimum)


class Step(_SurveyRule):
    """The ``maximum`` if the mean index exceeds ``threshold``, and otherwise the ``minimum``."""

    ORDERED = (("minimum", "maximum"),)

    kind: Literal["step"] = "step"
    threshold: NonNegativeFloat

    def __call__(self, known: Known) -> Real:
        return self._limit(known, self.threshold, self.threshold)


class PiecewiseLinear(_SurveyRule):
    """From the ``minimum`` at a mean index of ``lower`` to the ``maximum`` at ``upper``."""

    ORDERED = (("minimum", "maximum"), ("lower", "upper"))

    kind: Literal["piecewise-linear"] = "piecewise-linear"
    lower: NonNegativeFloat
    upper: NonNegativeFloat

    def __call__(self, known: Known) -> Real:
        return self._limit(known, self.lower, self.upper)


class IndexRamp(Rule):
    """Last year's limit × a factor that follows a combined index.

    Each index gives its mean over the last ``window`` years / its mean over ``reference_years``.
    One with a gap in that window is left out, and if all are, the limit stays as it was.

    Attributes:
        weights: By index. By default they are inverse variances.
        lower: The combined index at which the limit falls by ``max_decrease``.
        upper: That at which it rises by ``max_increase``.
    """

    ORDERED = (("lower", "upper"),)

    kind: Literal["index-ramp"] = "index-ramp"
    indices: tuple[str, ...] = Field(min_length=1)
    weights: dict[str, PositiveFloat] | None = None
    reference_years: tuple[int, int]
    window: PositiveInt = 3
    lower: NonNegativeFloat
    upper: NonNegativeFloat
    max_decrease: float = Field(default=0.15, ge=0, lt=1)
    max_increase: NonNegativeFloat = 0.1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weights is not None and not set(self.indices) <= set(self.weights):
            raise InputError(f"needs one for each of {', '.join(self.indices)}", ("weights",))
        if not 0 <= self.reference_years[1] - self.reference_years[0] < 2000:
            raise InputError("must be [first, last]", ("reference_years",))
        return self

    def __call__(self, known: Known) -> Real:
        ratios = np.array([self._ratio(known, name) for name in self.indices])
        given = self.weights or {name: known.sd(name) ** -2 for name in self.indices}
        weights = np.array([[given[name]] for name in self.indices]) * ~np.isnan(ratios)
        blind = ~weights.any(axis=0)
        weights = weights / (weights.sum(axis=0) + blind)
        combined = np.where(weights > 0, weights * ratios, 0.0).sum(axis=0)
        reach = self.max_increase + self.max_decrease
        factor = 1 - self.max_decrease + reach * ramp(combined, self.lower, self.upper)
        factor[blind] = 1.0
        known.fall_back(blind)
        if known.explaining:
            for name, weight in zip(self.indices, weights, strict=True):
                known.show(f"Weight of {name}", weight)
            known.show("Combined index", np.where(blind, np.nan, combined))
            known.show(
                f"Factor: {1 - self.max_decrease:g} up to an index of {self.lower:g}, "
                f"{1 + self.max_increase:g} from {self.upper:g}",
                factor,
            )
            known.show(f"Times the limit of {known.year - 1}", known.limit)
        return factor * known.limit

    def _ratio(self, known: Known, name: str) -> Array:
        first, last = self.reference_years
        reference = known.memory.get(f"reference {name}")
        if reference is None:
            reference = mean_of_known(known.index_between(name, first, last))
            if not (reference > 0).any():
                raise InputError(f"the index '{name}' has no value in the years {first}-{last}")
            if last <= known.latest(name):
                known.memory[f"reference {name}"] = reference
        ratio = known.index(name, self.window).sum(axis=1) / self.window / reference
        if known.explaining:
            _show_window(known, name, self.window)
            known.show(f"{name}: mean of {first}-{last}", reference)
            known.show(f"{name}: recent mean / that mean", ratio)
        return ratio


def _show_window(known: Known, name: str, window: int) -> None:
    if not known.explaining:
        return
    first = known.latest(name) - window + 1
    for year, value in enumerate(known.index(name, window).T, start=first):
        known.show(f"{name} in {year}", value)

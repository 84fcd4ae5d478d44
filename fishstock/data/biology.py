"""Units and growth."""

from __future__ import annotations

from typing import Literal, Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from fishstock._arrays import Array
from fishstock.data.schema import Schema
from fishstock.dynamics.growth import age_length_key, von_bertalanffy, weight_at_length
from fishstock.errors import InputError

# Each choice of unit, in kilograms or fish.
SIZES = {
    "biomass": {"kg": 1.0, "t": 1e3, "kt": 1e6},
    "weight": {"g": 1e-3, "kg": 1.0, "t": 1e3},
    "numbers": {"individuals": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9},
}


class Units(Schema):
    """The units of a stock's data, which are also those of its results.

    Attributes:
        biomass: Of catches and biomass.
        weight: Of one fish.
        numbers: Of counts of fish.
        length: Of one fish; used only as a label.
    """

    biomass: Literal["kg", "t", "kt"] = "t"
    weight: Literal["g", "kg", "t"] = "kg"
    numbers: Literal["individuals", "thousands", "millions", "billions"] = "thousands"
    length: str = "cm"

    @property
    def mass_factor(self) -> float:
        """Numbers × weight × this factor is biomass."""
        numbers, weight = SIZES["numbers"][self.numbers], SIZES["weight"][self.weight]
        return numbers * weight / SIZES["biomass"][self.biomass]


class Growth(Schema):
    """Von Bertalanffy growth, weight at length, and the spread of length at age.

    Attributes:
        asymptotic_length: L∞.
        rate: κ, per year.
        t0: The age at which length would be zero.
        weight_coefficient: α in weight = α length^β, in the stock's unit of weight.
        weight_exponent: β.
        length_spread: The spread of length at age, as ``spread_as`` says.
        spread_as: ``"cv"`` for a constant CV, ``"sd"`` for a constant SD.
    """

    asymptotic_length: PositiveFloat
    rate: PositiveFloat
    t0: float = 0.0
    weight_coefficient: PositiveFloat
    weight_exponent: PositiveFloat = 3.0
    length_spread: PositiveFloat | None = None
    spread_as: Literal["cv", "sd"] = "cv"

    @model_validator(mode="after")
    def _refuse_percentages(self) -> Self:
        if self.spread_as == "cv" and self.length_spread and self.length_spread > 0.5:
            raise InputError(
                f"a CV of {self.length_spread:g} would give fish negative lengths; give a "
                'proportion such as 0.1, or set spread_as = "sd"',
                ("length_spread",),
            )
        return self

    def length(self, age: Array) -> Array:
        """Mean length at an exact age, and zero before t₀."""
        return np.maximum(von_bertalanffy(age, self.asymptotic_length, self.rate, self.t0), 0.0)

    def weight(self, length: Array) -> Array:
        """Mean weight at length."""
        return weight_at_length(length, self.weight_coefficient, self.weight_exponent)

    def length_sd(self, age: Array) -> Array:
        """The SD of length at an exact age."""
        if self.length_spread is None:
            raise InputError(
                "is needed to turn ages into lengths", ("biology", "growth", "length_spread")
            )
        return self.length_spread * (self.length(age) if self.spread_as == "cv" else age * 0 + 1)

    def key(self, lengths: Array, age: Array) -> Array:
        """The share of each exact age (columns) in classes centred on ``lengths`` (rows)."""
        return age_length_key(lengths, self.length(age), np.maximum(self.length_sd(age), 1e-9))

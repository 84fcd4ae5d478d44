"""How a user says that a parameter is fixed or estimated."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import PlainSerializer, PlainValidator, PositiveFloat, model_validator

from fishstock._arrays import Real
from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.likelihood.penalties import beta_prior, quadratic


class Prior(Schema):
    """A prior on a parameter's natural scale.

    Attributes:
        distribution: ``"normal"``, ``"lognormal"`` or ``"beta"``.
        mean: For a lognormal prior this is the median.
        sd: For a lognormal prior this is the SD of the logarithm.
    """

    distribution: Literal["normal", "lognormal", "beta"] = "normal"
    mean: float
    sd: PositiveFloat

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.distribution == "lognormal" and self.mean <= 0:
            raise InputError("a lognormal prior needs a median above zero", ("mean",))
        if self.distribution == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            raise InputError("a beta prior needs 0 < mean < 1 and sd² < mean × (1 − mean)")
        return self

    def penalty(self, value: Real) -> Real:
        """The negative log density, without its constant."""
        if self.distribution == "beta":
            return beta_prior(value, self.mean, self.sd)
        if self.distribution == "lognormal":
            return quadratic(np.log(value / self.mean), self.sd)
        return quadratic(value - self.mean, self.sd)


class Estimate(Schema):
    """Estimate a parameter. What is left out is derived from the data."""

    start: float | None = None
    lower: float | None = None
    upper: float | None = None
    prior: Prior | None = None


def unstarted(option: object) -> bool:
    """Whether a parameter is estimated, from a start that is left to the method."""
    return isinstance(option, Estimate) and option.start is None


def _reader(*words: str) -> PlainValidator:
    def read(given: Any) -> Any:
        if isinstance(given, Estimate | Mapping):
            return given if isinstance(given, Estimate) else Estimate.parse(given)
        if isinstance(given, str):
            if given not in words:
                raise InputError(
                    f"needs a number, a table or a word: {unknown('word', given, words)}"
                )
            return Estimate() if given == "estimate" else given
        if not isinstance(given, int | float) or isinstance(given, bool) or not np.isfinite(given):
            raise InputError(f"must be a number, '{words[0]}' or a table, not {given!r}")
        return float(given)

    return PlainValidator(read)


def _write(option: Any) -> Any:
    return (option.to_table() or "estimate") if isinstance(option, Estimate) else option


# A number fixes the parameter. "estimate", or an Estimate or its table, frees it.
Option: TypeAlias = Annotated[float | Estimate, _reader("estimate"), PlainSerializer(_write)]
# As Option, or "closed-form" for a nuisance parameter that is solved inside the likelihood.
NuisanceOption: TypeAlias = Annotated[
    float | Estimate | Literal["closed-form"],
    _reader("estimate", "closed-form"),
    PlainSerializer(_write),
]

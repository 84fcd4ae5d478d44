"""The settings of a stock-recruit fit, which are the ``[recruit]`` table of a project file."""

from __future__ import annotations

from typing import Literal, Self, TypeAlias, get_args

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError

CurveName: TypeAlias = Literal[
    "ricker", "beverton-holt", "deriso-schnute", "shepherd", "hockey-stick"
]
CURVE_NAMES: tuple[CurveName, ...] = get_args(CurveName)


class Settings(Schema):
    """Everything about a stock-recruit fit that is not data.

    Attributes:
        curve: The curve to report. ``"best"`` has the least AICc of those with an interior
            optimum.
        candidates: The curves of the AICc table.
        estimator: ``"least-squares"`` takes spawning biomass as exact. ``"ludwig-walters"`` gives
            both members of a pair one measurement error. ``"errors-in-variables"`` gives each its
            own, as Bergh adapted it.
        variance_ratio: η, the variance of the measurement error over that of the residuals.
        errors: ``"lognormal"`` residuals are independent, and ``"ar1"`` ones autocorrelated.
        bias_correction: How the fitted median is raised to the mean.
        steepness: Fixes the steepness of the mean curve, so that its size alone is fitted.
        gamma: Fixes the third parameter of a named Deriso-Schnute or Shepherd curve.
        spawners_per_recruit: Unfished, for the steepness form. An assessment gives its own.
        recruit_age: The lag from spawning to recruitment in a table. An assessment gives its own.
        year_classes: The first and last year of spawning to fit.
        omit_last: How many of the latest year classes, the least certain, to leave out.
        zeros: Whether to ``"omit"`` or ``"refuse"`` a pair that holds a zero.
        bootstrap: Resamples of the pairs.
    """

    curve: Literal["best", CurveName] = "best"
    candidates: tuple[CurveName, ...] = CURVE_NAMES
    estimator: Literal["least-squares", "ludwig-walters", "errors-in-variables"] = "least-squares"
    variance_ratio: PositiveFloat = 0.5
    errors: Literal["lognormal", "ar1"] = "lognormal"
    bias_correction: Literal["none", "asymptotic", "finney"] = "asymptotic"
    steepness: float | None = Field(default=None, gt=0.2)
    gamma: float | None = None
    spawners_per_recruit: PositiveFloat | None = None
    recruit_age: NonNegativeInt | None = None
    year_classes: tuple[int, int] | None = None
    omit_last: NonNegativeInt = 0
    zeros: Literal["omit", "refuse"] = "omit"
    bootstrap: int = Field(default=500, ge=0, le=100_000)
    seed: NonNegativeInt = 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.curve == "best" and not self.candidates:
            raise InputError("needs at least one curve", ("candidates",))
        if self.errors == "ar1" and self.estimator != "least-squares":
            raise InputError('"ar1" needs estimator = "least-squares"', ("errors",))
        if self.estimator == "errors-in-variables" and self.variance_ratio >= 1:
            raise InputError(
                "must be below 1, as the residuals include the recruits' measurement error",
                ("variance_ratio",),
            )
        if self.gamma is not None:
            if self.curve not in ("deriso-schnute", "shepherd"):
                raise InputError('needs curve = "deriso-schnute" or "shepherd"', ("gamma",))
            if not 0 < self.gamma * (1 if self.curve == "shepherd" else -1) <= 20:
                wanted = (
                    "above 0 and at most 20" if self.curve == "shepherd" else "from -20 to below 0"
                )
                raise InputError(f"must be {wanted} for this curve", ("gamma",))
        if 0 < self.bootstrap < 20:
            raise InputError("must be 0, or at least 20 to give an interval", ("bootstrap",))
        return self

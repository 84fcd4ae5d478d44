"""The settings of the reference points, which are the ``[refpoints]`` table of a project file."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from fishstock.data.schema import Schema
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.errors import InputError
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.settings import CurveName

Share = Annotated[float, Field(gt=0, lt=1)]


class GivenCurve(Schema):
    """A curve of mean recruitment from elsewhere, in the stock's units."""

    name: CurveName
    alpha: PositiveFloat
    beta: PositiveFloat
    gamma: float | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        gammas = FORMS[self.name].gammas
        if not gammas and self.gamma is not None:
            raise InputError(f"the {self.name} curve has none", ("gamma",))
        if gammas and (self.gamma or 0) * gammas[0] <= 0:
            side = "above" if gammas[0] > 0 else "below"
            raise InputError(f"the {self.name} curve needs one {side} zero", ("gamma",))
        return self

    def build(self) -> StockRecruit:
        shape = [] if self.gamma is None else [self.gamma]
        return FORMS[self.name].kind(self.alpha, self.beta, *shape)


class Risk(Schema):
    """The chance that a constant catch takes spawning biomass below a threshold.

    Attributes:
        runs: Simulated futures. Zero skips the simulation.
        years: Of fishing in each.
        start: Spawning biomass / K when they begin, with the ages of that equilibrium.
        threshold: As a share of K.
        level: The risk for which the largest catch is sought.
        sigma_r: The SD of log recruitment. By default that of the curve's fit.
        autocorrelation: Of log recruitment. By default that of the curve's fit.
        harvest_limit: The largest share of any age that a year's catch may remove.
        catches: Further catches whose risk is wanted.
    """

    runs: int = Field(default=1000, ge=0, le=1_000_000)
    years: int = Field(default=20, ge=1, le=200)
    start: float = Field(default=0.5, gt=0, le=1)
    threshold: Share = 0.2
    level: Share = 0.1
    sigma_r: NonNegativeFloat | None = None
    autocorrelation: float | None = Field(default=None, gt=-1, lt=1)
    harvest_limit: Share = 0.95
    catches: tuple[NonNegativeFloat, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start <= self.threshold:
            raise InputError(f"must be above the threshold, {self.threshold:g}", ("start",))
        if 0 < self.runs * min(self.level, 1 - self.level) < 5:
            raise InputError(f"are too few to measure a risk of {self.level:g}", ("runs",))
        return self


class Settings(Schema):
    """Everything about reference points that is not data.

    Attributes:
        spr: The shares of unfished spawners per recruit for which F is wanted.
        recruitment: ``"fit"`` fits a curve as ``[recruit]`` says, and ``"none"`` gives per-recruit
            points alone. ``"auto"`` takes ``curve`` if there is one, then an ASPM's own, and
            otherwise fits.
        biology_years: How many last years of biology to average: 1 for an ASPM, otherwise 3.
        fishing_years: The same for selectivity.
        current_year: Whose spawning biomass sets the status and the quota. By default the latest.
        current_ssb: That biomass itself, which a table by age lacks.
        plus_group: Whether the last age of a table is one. A fit knows its own.
    """

    spr: tuple[Share, ...] = (0.3, 0.4)
    recruitment: Literal["auto", "fit", "none"] = "auto"
    curve: GivenCurve | None = None
    biology_years: PositiveInt | None = None
    fishing_years: PositiveInt | None = None
    current_year: int | None = None
    current_ssb: PositiveFloat | None = None
    plus_group: bool | None = None
    risk: Risk = Risk()
    seed: NonNegativeInt = 1

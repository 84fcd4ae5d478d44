"""What to try when screening a candidate index."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError


class Cohorts(Schema):
    """Grow the candidate, as an index of recruits at age 0, into the biomass of older fish.

    Attributes:
        weights: Weight at each age from ``first_age``, in any unit.
        natural_mortality: Instantaneous, per year.
        first_age: The age of the first weight.
        ages: The youngest and oldest age that the target measures. Without it, all are tried.
    """

    weights: tuple[Annotated[float, Field(ge=0)], ...] = Field(min_length=1, max_length=100)
    natural_mortality: float = Field(ge=0)
    first_age: int = Field(default=0, ge=0, le=100)
    ages: tuple[int, int] | None = None

    @model_validator(mode="after")
    def _ages_have_weights(self) -> Self:
        last = self.first_age + len(self.weights) - 1
        if self.ages and not self.first_age <= self.ages[0] <= self.ages[1] <= last:
            raise InputError(
                f"must be a rising pair within the ages that have weights, {self.first_age}-{last}",
                ("ages",),
            )
        return self


class Seabirds(Schema):
    """The colony behind a series of guano, eggs or chicks, whose size is to be divided out.

    Attributes:
        age_at_maturity: The age at which birds first breed.
        mortality: Instantaneous, per year.
        oldest: The oldest age that is counted. The corrected series loses this many years.
        exponent: How breeding scales with the number of adults: 1 is in proportion.
    """

    age_at_maturity: int = Field(default=3, ge=1)
    mortality: float = Field(default=0.05, ge=0)
    oldest: int = Field(default=14, ge=1, le=100)
    exponent: float = Field(default=1.0, ge=0, le=1)

    @model_validator(mode="after")
    def _some_breed(self) -> Self:
        if self.oldest < self.age_at_maturity:
            raise InputError("cannot be below age_at_maturity", ("oldest",))
        return self


class Settings(Schema):
    """Settings of a screening.

    Attributes:
        lags: The first and last lag to try. At lag k, the candidate of year y meets the target
            of year y + k.
        outlier_sd: A value this many SDs from its series' mean is an outlier.
        log: Whether to correlate and analyse the logarithms.
        detrend: Whether to take a straight line out of each series first.
        peaks: How many of a periodogram's highest peaks to test.
        smoothing: How many frequencies on each side the coherency is smoothed over.
        cohorts: Also pass the candidate through growth and mortality.
        candidate_birds: Correct the candidate for the number of seabirds.
        target_birds: Correct the target for the number of seabirds.
    """

    lags: tuple[Annotated[int, Field(ge=-100)], Annotated[int, Field(le=100)]] = (0, 3)
    outlier_sd: float = Field(default=3.0, ge=1)
    log: bool = False
    detrend: bool = False
    peaks: int = Field(default=10, ge=1)
    smoothing: int = Field(default=2, ge=1)
    cohorts: Cohorts | None = None
    candidate_birds: Seabirds | None = None
    target_birds: Seabirds | None = None

    @model_validator(mode="after")
    def _lags_rise(self) -> Self:
        if self.lags[0] > self.lags[1]:
            raise InputError("the first cannot be above the last", ("lags",))
        return self

"""The settings of a simulation test, which are the ``[simulate]`` table of a project file."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from fishstock.data.schema import Schema
from fishstock.diagnostics.sampling import Scheme
from fishstock.errors import InputError

FISHERY = "fishery"


class Fishery(Schema):
    """A fishery with the stock's biology, and the errors with which it is sampled.

    Recruitment is given year by year, or drawn once about a Beverton-Holt curve. An SD or a sample
    size of zero means that there is no error.

    Attributes:
        f: By year, from ``first_year``. F at age is this times ``selectivity``.
        selectivity: By age.
        first_year: By default the stock's.
        recruits: By year.
        k: The curve's unfished spawning biomass.
        sigma_r: The log SD of recruitment about the curve.
        initial_numbers: By age, without the recruits. By default the stock starts unfished.
        catch_sd: The log SD of each year's catch.
        effort_sd: The log SD of effort about F.
        sample_size: The fish aged each year.
        index_sd: The log SD of the stock's indices that have no CVs.
        survey_sd: The log SD of its surveys at age.
        survey: Add a survey of every age at the start of each year.
    """

    f: tuple[PositiveFloat, ...] = Field(min_length=2)
    selectivity: tuple[NonNegativeFloat, ...]
    first_year: int | None = None
    recruits: tuple[PositiveFloat, ...] | None = None
    k: PositiveFloat | None = None
    steepness: float = Field(default=0.75, gt=0.2, le=1)
    sigma_r: NonNegativeFloat = 0.3
    initial_numbers: tuple[PositiveFloat, ...] | None = None
    catch_sd: NonNegativeFloat = 0.05
    effort_sd: NonNegativeFloat = 0.3
    sample_size: NonNegativeInt = 1000
    index_sd: NonNegativeFloat = 0.2
    survey_sd: NonNegativeFloat = 0.3
    survey: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.recruits is None) == (self.k is None):
            raise InputError("needs either recruits, by year, or k for a stock-recruit curve")
        if self.recruits is not None and len(self.recruits) != len(self.f):
            raise InputError(
                f"has {len(self.recruits)} values, but f has {len(self.f)}", ("recruits",)
            )
        if not any(self.selectivity):
            raise InputError("selects no age", ("selectivity",))
        return self


class Settings(Schema):
    """What is true, who estimates it, and how often.

    Attributes:
        truth: ``"fishery"`` for the table of that name, or a method whose fit to the stock is
            taken as true. By default the table if there is one, and else the first method.
        methods: Those that refit each sample. By default the truth's, or ``mlvpa``.
        replicates: The number of samples.
        stage: ``"a"`` fits each sample. ``"b"`` also bootstraps the first fit, as an assessment
            would, and ``"c"`` bootstraps every fit, which tests the bootstrap itself.
        bootstrap: The refits of each bootstrap.
        scheme: Of the bootstrap.
        level: The nominal coverage of the intervals that are tested.
    """

    truth: str | None = None
    fishery: Fishery | None = None
    methods: tuple[str, ...] = ()
    replicates: int = Field(default=200, ge=2)
    stage: Literal["a", "b", "c"] = "a"
    bootstrap: int = Field(default=200, ge=2)
    scheme: Scheme = "mixed"
    level: float = Field(default=0.9, gt=0, lt=1)
    seed: NonNegativeInt = 0

"""The settings of a comparison, which are the ``[compare]`` table of a project file."""

from __future__ import annotations

from typing import Literal, Self, TypeAlias

from pydantic import Field, NonNegativeFloat, NonNegativeInt, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.methods import METHODS

SeriesName: TypeAlias = Literal["ssb", "midyear_biomass", "f", "recruits", "ssb_over_ssb_msy"]
EstimateName: TypeAlias = Literal[
    "ssb_final",
    "midyear_biomass_final",
    "f_final",
    "recruits_final",
    "msy",
    "ssb_msy",
    "k",
    "f_msy",
    "ssb_over_ssb_msy_final",
    "f_over_f_msy_final",
]


class Reference(Schema):
    """Figures from elsewhere, such as a published assessment, to show beside the fits.

    Attributes:
        series: What ``values`` are, for consecutive years from ``first_year``.
        estimates: Single figures by name.
    """

    series: SeriesName = "ssb"
    first_year: int | None = None
    values: tuple[NonNegativeFloat, ...] = ()
    estimates: dict[EstimateName, NonNegativeFloat] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values and self.first_year is None:
            raise InputError("is required with values", ("first_year",))
        return self


class Settings(Schema):
    """Which methods to compare, and how. Each takes its own settings from its own table.

    Attributes:
        methods: Those to try. By default all.
        f_ages: The first and last age of the mean F. By default the stock's.
        agreement: Estimates agree if the highest is within this factor of the lowest.
        most_resamples: Caps ``recruit.bootstrap``, as every method needs its own resamples.
        assessment_bootstrap: Refits of each method to resampled data, for its intervals.
        references: By the name to show.
        caveats: By method, what a reader should know of its fit. They open the summary.
    """

    methods: tuple[str, ...] = tuple(METHODS)
    f_ages: tuple[int, int] | None = None
    agreement: float = Field(default=1.5, gt=1)
    most_resamples: int = Field(default=200, ge=20)
    assessment_bootstrap: int = Field(default=0, ge=0, le=100_000)
    seed: NonNegativeInt = 1
    references: dict[str, Reference] = Field(default_factory=dict)
    caveats: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, names in (("methods", self.methods), ("caveats", self.caveats)):
            for name in set(names) - METHODS.keys():
                raise InputError(unknown("method", name, METHODS), (key,))
        if not self.methods:
            raise InputError("needs at least one method", ("methods",))
        return self

"""The settings of the diagnostics, which are the ``[diagnose]`` table of a project file."""

from __future__ import annotations

from typing import Literal, Self, TypeAlias, get_args

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError

Name: TypeAlias = Literal[
    "runs_test", "retrospective", "hindcast", "leave_one_out", "jitter", "profile", "self_test"
]


class Settings(Schema):
    """Which diagnostics to run, how hard, and the thresholds that depend on the stock.

    Attributes:
        only: The diagnostics to run; by default all.
        skip: Diagnostics to leave out.
        peels: The years taken off, one more each time, by the retrospective and the hindcast.
        rho_limits: The range of Mohn's rho that passes. The default suits a long-lived species,
            and [-0.22, 0.3] a short-lived one.
        jitters: The number of searches from random starts.
        jitter_sd: How far they start from the optimum, as a log SD.
        profiles: The parameters to profile, fixed ones included. By default, one that sets the
            size of the stock.
        simulations: The number of data sets that the self-test simulates and refits.
        tolerance: The relative change in final biomass that matters, when an index is left out
            or as a bias in the self-test.
    """

    only: tuple[Name, ...] = ()
    skip: tuple[Name, ...] = ()
    peels: int = Field(default=5, ge=1)
    rho_limits: tuple[float, float] = (-0.15, 0.2)
    jitters: int = Field(default=20, ge=1)
    jitter_sd: PositiveFloat = 0.5
    profiles: tuple[str, ...] = ()
    simulations: int = Field(default=100, ge=10)
    tolerance: PositiveFloat = 0.2
    seed: NonNegativeInt = 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.rho_limits[0] < 0 < self.rho_limits[1]:
            raise InputError("must be [below zero, above zero]", ("rho_limits",))
        if not set(self.only or get_args(Name)) - set(self.skip):
            raise InputError("leaves no diagnostic to run", ("skip",))
        return self

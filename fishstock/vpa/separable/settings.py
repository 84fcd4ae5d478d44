"""The settings of a separable VPA, which are the ``[separable]`` table of a project file."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from fishstock.data.schema import Schema


class Settings(Schema):
    """The form of a separable VPA. The catches barely bear on its two terminal values.

    Attributes:
        years: How many of the latest years share one selection pattern.
        ages: The first and last age fitted; by default, the true ages with catch ratios.
        reference_age: The age whose selection is 1; by default, the first fully recruited.
        terminal_f: F at that age in the last year; by default, that of ``cohort``'s default steps.
        terminal_selection: The selection at the last age fitted.
        population: ``"separable"`` for the model's own numbers and F in those years, or
            ``"vpa"`` for an exact VPA started from them, which reproduces the catches.
    """

    years: Annotated[int, Field(ge=3)] = 6
    ages: tuple[int, int] | None = None
    reference_age: int | None = None
    terminal_f: Annotated[float, Field(ge=1e-4, le=10)] | None = None
    terminal_selection: Annotated[float, Field(ge=1e-4, le=10)] = 1.0
    population: Literal["separable", "vpa"] = "separable"

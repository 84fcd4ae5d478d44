"""The settings of XSA."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from fishstock.data.index import ZeroPolicy
from fishstock.data.schema import Schema
from fishstock.vpa.backwards import Equation
from fishstock.vpa.tuning import IndexSettings


class Settings(Schema):
    """The form of an XSA.

    Attributes:
        q_plateau: Older ages share this age's catchability. By default it is the last true age
            but one.
        power_ages: Ages up to and including this one have a power model. By default none has.
        shrink_f: Whether survivors are shrunk towards those that a mean F would give.
        shrink_se: The log standard error of that estimate; larger is weaker.
        shrink_years: The earlier years in the mean F, for a cohort that ends in the last year.
        shrink_ages: The younger ages in it, for a cohort that ends at the oldest age.
        shrink_population: Whether cohorts of the power ages are shrunk to the mean cohort.
        taper_years: Index values this many years before the last have no weight. 0 is no taper.
        taper_power: 3 is tricubic, and 0 weights the years within the range equally.
        min_se: The least log standard error of an index at an age.
        catch_equation: ``"pope"``, or ``"baranov"`` for the exact solution.
        max_iterations: Stop as FLXSA does, after at most this many plain iterations, to match
            an old run. By default the solution is found.
        zeros: What to do with a zero in an index.
        indices: By name, which part of an index to use.
    """

    q_plateau: NonNegativeInt | None = None
    power_ages: NonNegativeInt | None = None
    shrink_f: bool = True
    shrink_se: Annotated[float, Field(ge=1e-4, le=1e4)] = 0.5
    shrink_years: PositiveInt = 5
    shrink_ages: PositiveInt = 5
    shrink_population: bool = True
    taper_years: NonNegativeInt = 20
    taper_power: Annotated[float, Field(ge=0, le=100)] = 3.0
    min_se: Annotated[float, Field(ge=0, le=100)] = 0.3
    catch_equation: Equation = "pope"
    max_iterations: PositiveInt | None = None
    zeros: ZeroPolicy = "omit"
    indices: dict[str, IndexSettings] = Field(default_factory=dict)

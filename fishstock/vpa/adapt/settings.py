"""The settings of ADAPT."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from fishstock.data.index import ZeroPolicy
from fishstock.data.schema import Schema
from fishstock.vpa import tuning
from fishstock.vpa.backwards import Equation


class IndexSettings(tuning.IndexSettings):
    """Which part of an index to use, and the ``weight`` of its squared residuals."""

    weight: PositiveFloat = 1.0


class Settings(Schema):
    """The form of an ADAPT.

    Attributes:
        ages: The ages in the last year whose survivors are estimated. By default, those below
            the oldest that an index saw in the last two years, or else one fully recruited age.
        partial_recruitment: By true age. The other ages' F in the last year is tied to that of
            the estimated ages by it. By default it is the historical average of a first VPA.
        oldest_ages: F at the oldest age is the mean over this many younger ages ...
        oldest_ratio: ... times this.
        q_plateau: Older ages share this age's catchability. By default each has its own.
        weighting: ``"equal"`` for least squares, or ``"index"`` to estimate each index's variance.
        min_sd: The least log SD of the residuals.
        catch_equation: ``"pope"``, or ``"baranov"`` for the exact solution.
        zeros: What to do with a zero in an index.
        indices: By name, which part of an index to use, and its weight.
    """

    ages: Annotated[tuple[int, ...], Field(min_length=1)] | None = None
    partial_recruitment: tuple[PositiveFloat, ...] | None = None
    oldest_ages: PositiveInt = 3
    oldest_ratio: Annotated[float, Field(gt=0, le=10)] = 1.0
    q_plateau: int | None = None
    weighting: Literal["equal", "index"] = "equal"
    min_sd: PositiveFloat = 0.01
    catch_equation: Equation = "pope"
    zeros: ZeroPolicy = "omit"
    indices: dict[str, IndexSettings] = Field(default_factory=dict)

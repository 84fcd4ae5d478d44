"""The settings of a projection, which are the ``[project]`` table of a project file."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field, NonNegativeFloat, PositiveFloat

from fishstock.advice.simulation.settings import Future
from fishstock.data.schema import Schema


class CatchOptions(Schema):
    """The rows of the short-term table, beside those of no fishing and of F_MSY.

    Attributes:
        interim_years: Those between the last catch and the year of the advice. In them a fleet
            takes its ``taken`` or ``decided`` catch, or else keeps its recent rate.
        f_multipliers: Of the recent rates.
        f: Values of the stock's summary F.
        catch_changes: Of the last interim year's catch, as shares.
        catch: Total catches.
        ssb: Spawning biomasses to leave for the year after.
    """

    interim_years: int = Field(default=1, ge=0, le=10)
    f_multipliers: tuple[NonNegativeFloat, ...] = (0.5, 1.0, 1.5)
    f: tuple[NonNegativeFloat, ...] = ()
    catch_changes: tuple[float, ...] = (-0.15, 0.0, 0.15)
    catch: tuple[NonNegativeFloat, ...] = ()
    ssb: tuple[PositiveFloat, ...] = ()


class Settings(Future):
    """A projection. Its scenarios are every combination of the fleets' levels.

    Attributes:
        depletion_limit: The share of K below which the chance of falling is reported.
        options: The short-term table of catch options.
    """

    TABLE: ClassVar[str] = "project"

    depletion_limit: float = Field(default=0.2, gt=0, lt=1)
    options: CatchOptions = CatchOptions()

"""The settings of a production model, which are the ``[production]`` table of a project file."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError
from fishstock.estimation import indices
from fishstock.estimation.options import Estimate, Option

SHAPES = {"schaefer": 2.0, "fox": 1.0}


class IndexSettings(indices.IndexSettings):
    """How one index is fitted."""

    min_sd: PositiveFloat = 0.02


class Settings(Schema):
    """Everything about a production model that is not data.

    Attributes:
        r: The growth rate; the intrinsic rate of increase of the Schaefer model.
        k: Unfished biomass.
        shape: Pella and Tomlinson's n, estimated by default. Schaefer's is 2 and Fox's is 1.
        initial_depletion: Biomass at the start of the first year / K. It may exceed one.
        index_timing: When an index with no timing of its own sees the stock.
        harvest_limit: The largest share of biomass and surplus that a year's catch may take.
        shortfall_sd: A year's catch that the limit cuts short is penalised as if it were known
            to this log SD.
        indices: By the name of the index, or of the fleet whose catch per effort it is.
    """

    model: Literal["schaefer", "fox", "pella-tomlinson"] = "schaefer"
    r: Option = Estimate()
    k: Option = Estimate()
    shape: Option | None = None
    initial_depletion: Option = 1.0
    index_timing: Literal["start", "mid-year"] = "start"
    harvest_limit: float = Field(default=0.95, gt=0, le=0.9999)
    shortfall_sd: PositiveFloat = 0.01
    indices: dict[str, IndexSettings] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shape is not None and self.model in SHAPES:
            raise InputError('only applies with model = "pella-tomlinson"', ("shape",))
        return self

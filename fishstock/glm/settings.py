"""The ``[glm]`` table: which columns to use, how to clean them, and the model."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError

Family: TypeAlias = Literal[
    "lognormal",
    "poisson",
    "quasi-poisson",
    "negative-binomial",
    "gamma",
    "tweedie",
    "delta-lognormal",
    "delta-gamma",
]


def _one_or_more(given: Any) -> Any:
    return (given,) if isinstance(given, str) else given


Texts: TypeAlias = Annotated[tuple[str, ...], BeforeValidator(_one_or_more)]


class Bins(Schema):
    """How to cut a column into classes, each of which includes its lower edge.

    Attributes:
        column: The column to cut, if the classes go by another name.
        width: Classes of this width from zero. Months and dates are grouped from January.
        edges: Where to cut. The first and last class are open-ended.
        quantiles: This many classes, with about as many hauls in each.
    """

    column: str | None = None
    width: float | None = Field(default=None, gt=0)
    edges: tuple[float, ...] | None = None
    quantiles: int | None = Field(default=None, ge=2, le=100)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(way is not None for way in (self.width, self.edges, self.quantiles)) != 1:
            raise InputError("needs one of width, edges and quantiles")
        if self.edges == () or any(low >= high for low, high in pairwise(self.edges or ())):
            raise InputError("must be one or more numbers in rising order", ("edges",))
        return self


class Selection(Schema):
    """Forward selection.

    Attributes:
        by: The measure of a term's worth, or ``"none"`` to keep every term.
        candidates: Terms to try on top of the model's own, in formula notation. Without any,
            each of the model's terms but the year must earn its place.
        threshold: The least share of the null deviance that a term must explain.
        aic_drop: The least fall in AIC that a term must bring.
    """

    by: Literal["none", "deviance", "aic"] = "none"
    candidates: Texts = ()
    threshold: float = Field(default=0.01, ge=0, lt=1)
    aic_drop: float = Field(default=2.0, ge=0)


class Alternatives(Schema):
    """Other families, and lognormal models with other θ, to set beside the fit."""

    families: tuple[Family, ...] = ()
    thetas: tuple[Annotated[float, Field(ge=0)], ...] = ()


class Settings(Schema):
    """Settings of a CPUE standardisation.

    Attributes:
        catch: The column of catches.
        effort: The column of effort, or several to multiply. Empty if the catch is a rate.
        year: The column of years. If the table has none, they come from ``date``.
        date: The column that supplies ``year``, ``month`` and ``hour`` where the table lacks them.
        keep: Conditions that a haul must meet, such as ``"duration > 5"``.
        bins: Columns to cut into classes, by the name that the model knows them by.
        family: The distribution of the catches.
        theta: The lognormal model adds δ = θ × mean CPUE to every CPUE.
        delta: δ itself, in place of ``theta``.
        power: The Tweedie variance power. Estimated if not given.
        size: The negative binomial's k, in variance = μ + μ²/k. Estimated if not given.
        formula: The terms in R's notation, in place of ``factors`` and ``covariates``.
        factors: Categorical terms besides the year.
        covariates: Straight-line terms.
        reference: A factor's reference level, otherwise its commonest, or a covariate's
            reference value, otherwise its mean.
        index: Predict each year at the reference levels, or average over all hauls' covariates.
        weights: For an averaged index, the weight of each level of one factor, such as its area.
        bias_correction: Whether a lognormal prediction is the mean, exp(η + σ²/2), or the median.
            By default it is the mean in a delta model, and the median otherwise.
    """

    catch: str = "catch"
    effort: Texts = ("effort",)
    year: str = "year"
    date: str = "date"
    keep: Texts = ()
    bins: dict[str, Bins] = Field(default_factory=dict)
    family: Family = "lognormal"
    theta: float = Field(default=0.05, ge=0)
    delta: float | None = Field(default=None, ge=0)
    power: float | None = Field(default=None, gt=1, lt=2)
    size: float | None = Field(default=None, gt=0)
    formula: str = ""
    factors: Texts = ()
    covariates: Texts = ()
    selection: Selection = Selection()
    reference: dict[str, Any] = Field(default_factory=dict)
    index: Literal["reference", "average"] = "reference"
    weights: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = Field(default_factory=dict)
    bias_correction: bool | None = None
    compare: Alternatives = Alternatives()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.formula and (self.factors or self.covariates):
            raise InputError("give a formula, or factors and covariates, not both", ("formula",))
        if self.weights and self.index != "average":
            raise InputError('apply only to index = "average" (--index-kind average)', ("weights",))
        if len(self.weights) > 1:
            raise InputError("can be given for one factor only", ("weights",))
        if self.selection.by == "aic" and self.family == "quasi-poisson":
            raise InputError(
                "the quasi-Poisson family has no likelihood, and so no AIC; select by deviance",
                ("selection", "by"),
            )
        return self

"""The settings of the maximum-likelihood VPA, which are the ``[mlvpa]`` table of a project file."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, PositiveFloat

from fishstock.data.index import ZeroPolicy
from fishstock.data.schema import Schema
from fishstock.estimation.options import Estimate, Option
from fishstock.estimation.own_curves import WithCurves, curve_choice

Curve: TypeAlias = Annotated[
    Any, curve_choice(("hyperbolic", "logistic", "drifting-logistic", "free"))
]


class Block(WithCurves):
    """The years from ``start`` until the next block, which share one curve.

    What is left out is taken from the ``Selectivity`` that holds the block.
    """

    start: int
    curve: Curve | None = None
    parameters: dict[str, Option] = Field(default_factory=dict)


class Selectivity(WithCurves):
    """How fishing mortality varies with age.

    Attributes:
        curve: ``"hyperbolic"`` is j / (b + j) with j = age + 1. ``"drifting-logistic"`` has a
            midpoint that moves by ``drift`` each year. ``"free"`` has a value for each age.
            Or your own function of ages, whose numeric arguments are its parameters.
        parameters: The curve's parameters by name. Those left out are estimated in each block.
        full_from: The age from which a free curve is one; by default the last but one.
        blocks: Periods with their own curve.
    """

    curve: Curve = "logistic"
    parameters: dict[str, Option] = Field(default_factory=dict)
    full_from: int | None = None
    blocks: tuple[Block, ...] = ()


class IndexSettings(Schema):
    """How one index, or one survey at age, is fitted.

    Attributes:
        catchability: A number makes the index absolute. A survey has one for each age.
        sd: The log SD. By default an index's CVs give it, and without those it is estimated.
        zeros: What to do with a zero: ``"omit"``, ``"half-minimum"`` or ``"refuse"``.
    """

    use: bool = True
    catchability: Option = Estimate()
    sd: Option | None = None
    zeros: ZeroPolicy = "omit"


class Settings(WithCurves):
    """Everything about a maximum-likelihood VPA that is not data.

    Attributes:
        composition: The name of the catch's age composition, if the stock has several, or
            ``"catch_numbers"`` for the stock's table of catch at age.
        catch_in: Fit each year's catch as ``"mass"`` or as ``"numbers"``. By default a
            composition goes with mass and ``catch_numbers`` with numbers. A year that lacks the
            one is fitted with the other.
        catch_sd: The log SD of a year's catch, σ.
        use_effort: Fit F to the fleet's effort, if there is any.
        effort_sd: The log SD of F about catchability × effort, σ₁.
        sample_size: The fish aged each year, Q, in place of the composition's own.
        theta: Of the Dirichlet-multinomial.
        zeros: A zero proportion is ``"sampled"``, a chance outcome of the multinomial, or
            ``"structural"``: the fitted catch of that age and year is zero too.
        reweight: ``"francis"`` scales the sample sizes until they explain the misfit in mean age.
        natural_mortality_scale: Multiplies the stock's M at every age; estimate it to estimate M.
        min_sd: The floor of an estimated SD.
        unobserved_sd: The log SD of a cohort that no sample sees about the mean recruitment, and
            of the F of a year without catch or effort about its neighbours'.
    """

    composition: str | None = None
    catch_in: Literal["mass", "numbers"] | None = None
    catch_sd: Option = 0.05
    use_effort: bool = True
    effort_sd: Option = 0.3
    sample_size: PositiveFloat | None = None
    likelihood: Literal["multinomial", "dirichlet-multinomial"] = "multinomial"
    theta: Option = Estimate()
    zeros: Literal["sampled", "structural"] = "sampled"
    reweight: Literal["none", "francis"] = "none"
    natural_mortality_scale: Option = 1.0
    min_sd: PositiveFloat = 0.02
    unobserved_sd: PositiveFloat = 0.7
    selectivity: Selectivity = Selectivity()
    indices: dict[str, IndexSettings] = Field(default_factory=dict)
    age_indices: dict[str, IndexSettings] = Field(default_factory=dict)

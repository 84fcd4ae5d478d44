"""The settings of the ASPM, which are the ``[aspm]`` table of a project file."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from fishstock.aspm.curves import CURVES
from fishstock.data.schema import Schema
from fishstock.errors import InputError
from fishstock.estimation import indices
from fishstock.estimation.options import Estimate, NuisanceOption, Option
from fishstock.estimation.own_curves import WithCurves, curve_choice


class Recruitment(Schema):
    """The stock-recruit curve and the residuals around it.

    Attributes:
        steepness: The share of unfished recruitment produced at 20% of K.
        sigma_r: The SD of the log residuals. To estimate it, they are integrated out by the
            Laplace approximation.
        residual_years: The first and last year of recruitment with an estimated residual.
        bias_correction: Subtract σ_R²/2 in those years, so that the curve gives the mean.
        sum_to_zero: Hold the mean of the residuals at zero. Those years then set the height of
            the curve, which narrows the interval of K.
    """

    curve: Literal["beverton-holt", "ricker"] = "beverton-holt"
    steepness: Option = 0.75
    sigma_r: Option = 0.5
    residual_years: tuple[int, int] | None = None
    bias_correction: bool = True
    sum_to_zero: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not isinstance(self.sigma_r, Estimate):
            if self.sigma_r <= 0:
                raise InputError(f"must be greater than 0, not {self.sigma_r:g}", ("sigma_r",))
        elif self.residual_years is None:
            raise InputError("cannot be estimated without residual_years", ("sigma_r",))
        return self


class Block(Schema):
    """The years from ``start`` until the next block, which share one selectivity.

    Attributes:
        values: Selectivity at each age, for a ``"fixed"`` curve.
        parameters: Those of the curve's parameters that differ from the fleet's settings.
        average: Use the mean of the two neighbouring blocks' normalised curves.
    """

    start: int
    values: tuple[NonNegativeFloat, ...] | None = None
    parameters: dict[str, Option] = Field(default_factory=dict)
    average: bool = False


class Selectivity(WithCurves):
    """One fleet's selectivity.

    Attributes:
        curve: ``"fixed"``, ``"gaussian"``, ``"lognormal"``, ``"logistic"`` or ``"double-normal"``;
            or your own function of ages or lengths, whose numeric arguments are its parameters.
        by: Whether the curve is a function of age or of length.
        values: Selectivity at each age, for a ``"fixed"`` curve.
        parameters: The curve's parameters by name. Those left out are estimated in each block.
        limits: Selectivity is zero outside these ages or lengths.
        normalise: Divide by the ``"maximum"``, by the ``"mean"`` over ``mean_over``, or leave
            the curve as it is.
        blocks: Periods with their own curve.
    """

    curve: Annotated[Any, curve_choice(("fixed", *CURVES))] = "logistic"
    by: Literal["age", "length"] = "age"
    values: tuple[NonNegativeFloat, ...] | None = None
    parameters: dict[str, Option] = Field(default_factory=dict)
    limits: tuple[float, float] | None = None
    normalise: Literal["maximum", "mean", "none"] = "maximum"
    mean_over: tuple[float, float] | None = None
    blocks: tuple[Block, ...] = ()


class CatchabilityChange(Schema):
    """A period in which catchability is multiplied by one factor.

    Attributes:
        start: The first year with the full change.
        end: The last; without it the change lasts.
        ramp_from: The last unchanged year, from which catchability moves linearly to ``start``.
        ramp_to: The first year back to normal, reached linearly from ``end``.
    """

    start: int
    end: int | None = None
    ramp_from: int | None = None
    ramp_to: int | None = None
    multiplier: Option = Estimate()


class IndexSettings(indices.IndexSettings):
    """How one index is fitted, and the periods in which its catchability changes."""

    catchability_changes: tuple[CatchabilityChange, ...] = ()


class CompositionSettings(Schema):
    """How one composition is fitted.

    Attributes:
        likelihood: By default multinomial if the data have a sample size, and otherwise
            square-root normal.
        sd: Of the square-root normal.
        min_sd: The floor of an estimated ``sd``.
        theta: Of the Dirichlet-multinomial.
        rescale: Scale each year to sum to one. If false, proportions are used as they stand.
        weight: Multiplies the likelihood.
    """

    use: bool = True
    likelihood: Literal["square-root-normal", "multinomial", "dirichlet-multinomial"] | None = None
    sd: NuisanceOption = "closed-form"
    min_sd: PositiveFloat = 0.005
    theta: Option = Estimate()
    rescale: bool = True
    weight: PositiveFloat = 1.0


class ExtraMortality(Schema):
    """A one-off loss of the same ``proportion`` of every age, at the start of ``year``."""

    year: int
    proportion: Option = Estimate()


class LengthClasses(Schema):
    """The centres of the model's length classes."""

    first: PositiveFloat
    last: PositiveFloat
    step: PositiveFloat = 1.0


class Settings(WithCurves):
    """Everything about an ASPM that is not data.

    Attributes:
        k: Unfished spawning biomass.
        initial_depletion: Numbers in the first year as a share of unfished numbers.
        natural_mortality_scale: Multiplies the stock's M at every age; estimate it to estimate M.
        harvest_limit: The largest share of any age that a year's fishing may remove.
        shortfall_sd: A year's catch that the limit cuts short is penalised as if it were known
            to this log SD.
        lengths: By default, classes that fit the length compositions' bins.
        catch_at_length: ``"selected"`` applies selectivity to the population's lengths.
            ``"key"`` spreads the catch at age through the age-length key.
        selectivity: By fleet. A fleet with compositions has an estimated logistic curve by
            default; any other must be given one.
        msy_fleet: The fleet that takes all the catch at MSY. By default the fleets share it in
            the proportions of their fishing rates in the last year with a catch.
    """

    catch_equation: Literal["pope", "baranov"] = "pope"
    k: Option = Estimate()
    initial_depletion: Option = 1.0
    natural_mortality_scale: Option = 1.0
    harvest_limit: float = Field(default=0.95, gt=0, le=0.9999)
    shortfall_sd: PositiveFloat = 0.001
    lengths: LengthClasses | None = None
    catch_at_length: Literal["selected", "key"] = "selected"
    msy_fleet: str | None = None
    recruitment: Recruitment = Recruitment()
    selectivity: dict[str, Selectivity] = Field(default_factory=dict)
    indices: dict[str, IndexSettings] = Field(default_factory=dict)
    compositions: dict[str, CompositionSettings] = Field(default_factory=dict)
    extra_mortality: tuple[ExtraMortality, ...] = ()

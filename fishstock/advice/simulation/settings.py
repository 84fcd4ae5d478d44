"""The settings that ``[project]`` and ``[mse]`` share: what the future holds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from fishstock import recruitment
from fishstock.advice.rules.kinds import AnyRule
from fishstock.advice.rules.rule import Custom
from fishstock.data.schema import Schema, merge
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.user_code import held_in, put

BASE = "base"
Control: TypeAlias = Literal["catch", "f", "rate", "f_multiplier", "msy_multiplier", "rule"]
CONTROLS: tuple[Control, ...] = get_args(Control)


def _listed(given: Any) -> Any:
    if isinstance(given, bool) or (isinstance(given, list | tuple) and not given):
        raise InputError("must be a number, or a list of numbers")
    return given if isinstance(given, list | tuple) else [given]


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise InputError("must be [first, last]")
    return span


Levels = Annotated[tuple[NonNegativeFloat, ...], BeforeValidator(_listed)]
Span = Annotated[tuple[int, int], AfterValidator(_ordered)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
LogSd = Annotated[float, Field(ge=0, le=5)]


class FleetPlan(Schema):
    """How one fleet fishes. Without a control it keeps its recent rate.

    In a projection a list of levels is one side of a grid of scenarios.

    Attributes:
        catch: In mass, every year.
        f: The fleet's own instantaneous F, as the stock summarises F.
        rate: Catch / exploitable biomass.
        f_multiplier: Times the fleet's recent rate.
        msy_multiplier: Times the fleet's rate at the fit's MSY.
        rule: Sets a catch limit every year.
        control: Which of the six applies, if several are given.
        resample: Makes the fleet a bycatch: its catch is drawn from those of these years, and
            ``catch`` or ``rule`` is only a ceiling.
        scale: Multiplies the resampled catches.
        decided: Limits by year that have already been set.
        taken: Catches by year that are already known.
        implementation_sd: The log SD of the catch about its limit.
    """

    catch: Levels | None = None
    f: Levels | None = None
    rate: Levels | None = None
    f_multiplier: Levels | None = None
    msy_multiplier: Levels | None = None
    rule: AnyRule | None = None
    control: Control | None = None
    resample: Span | None = None
    scale: NonNegativeFloat = 1.0
    decided: dict[int, NonNegativeFloat] = Field(default_factory=dict)
    taken: dict[int, NonNegativeFloat] = Field(default_factory=dict)
    implementation_sd: LogSd = 0.0

    @property
    def by(self) -> Control | None:
        """The control in force."""
        given = (name for name in CONTROLS if getattr(self, name) is not None)
        return self.control or next(given, None)

    @property
    def levels(self) -> tuple[float, ...]:
        return () if self.by in (None, "rule") else getattr(self, str(self.by))

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in CONTROLS if getattr(self, name) is not None]
        if self.control is None and len(given) > 1:
            raise InputError(
                f'has both {given[0]} and {given[1]}; drop one, or add control = "{given[1]}"'
            )
        if self.control is not None and self.control not in given:
            raise InputError(f"names {self.control}, which is not given", ("control",))
        if self.resample and self.by not in (None, "catch", "rule"):
            raise InputError(f"goes with a catch or a rule, not {self.by}", ("resample",))
        if self.scale != 1 and not self.resample:
            raise InputError("only applies with resample", ("scale",))
        if self.implementation_sd and self.resample:
            raise InputError("does not apply with resample", ("implementation_sd",))
        return self


class Recruitment(Schema):
    """Future recruitment: the curve × exp(ζ), with ζ a first-order autoregression.

    Attributes:
        sigma_r: The marginal SD of ζ. By default the fit's.
        autocorrelation: By default that of the fit's residuals.
        bias_correction: Subtract σ_R²/2. By default an ASPM's own choice, true for a
            fitted curve, whose mean it then is, and false for a geometric mean.
        first_year: Of random recruits. By default, the first whose residual was not estimated.
        from_last_residual: Carry on from the last estimated residual, and not from a random one.
        multiplier: Scales all random recruitment, as a change of regime would.
        curve: How to fit a VPA's curve, as in ``[recruit]``.
        refit_curve: Fit an ASPM's in that way too, in place of its own.
        geometric_mean: In place of a curve, the geometric mean of these years' recruits.
    """

    sigma_r: LogSd | None = None
    autocorrelation: Correlation | None = None
    bias_correction: bool | None = None
    first_year: int | None = None
    from_last_residual: bool = True
    multiplier: PositiveFloat = 1.0
    curve: recruitment.Settings | None = None
    refit_curve: bool = False
    geometric_mean: Span | None = None


class Observation(Schema):
    """How one index is observed in future.

    Attributes:
        delay: The limit for year y is set on values up to year y − delay.
        sd: One log SD, in place of the fit's SD or its CVs and additional SD.
        catchability: ``"normal"`` ends the fit's temporary changes, and ``"latest"`` keeps the
            catchability of its last year.
        multiplier: Scales future catchability, unknown to any rule.
        missing: Years without a value.
        lost_from: The year from which there are no more values.
        missing_probability: The chance that any other year has none.
    """

    delay: int = Field(default=2, ge=1, le=100)
    sd: LogSd | None = None
    catchability: Literal["normal", "latest"] = "normal"
    multiplier: PositiveFloat = 1.0
    missing: tuple[int, ...] = ()
    lost_from: int | None = None
    missing_probability: float = Field(default=0.0, ge=0, le=1)


class AssessmentError(Schema):
    """The error of a short-cut assessment: one lognormal factor on the numbers at every age."""

    sd: LogSd = 0.2
    autocorrelation: Correlation = 0.0


class Model(Schema):
    """One operating model, or one robustness trial.

    Attributes:
        variants: Of the project file, to fit it with. By default the one that has its name, or
            none if it is called ``base`` or has a ``source``.
        source: Another project, or a saved fit, by its path from the project file.
        method: In place of the common one.
        weight: In the means over the reference set.
        future: Changes to ``recruitment``, ``observations``, ``fleets`` or ``assessment``.
    """

    description: str = ""
    variants: tuple[str, ...] | None = None
    source: str | None = None
    method: str | None = None
    weight: PositiveFloat = 1.0
    future: dict[str, Any] = Field(default_factory=dict)


class Future(Schema):
    """What projections and MSE share.

    Attributes:
        method: The assessment to fit. By default the project's first with ages.
        variants: Of the project file, applied to every model.
        models: The operating models by name. By default there is one, ``base``.
        use: The names of those to run. By default all.
        years: How many years of fishing follow the last catch.
        parameter_draws: How many sets of parameters to share out among the runs. With 0 the
            fit is taken as exact, as it is by default unless it has a posterior or is a
            bootstrapped VPA.
        biology_years: How many last years of biology to average.
        fishing_years: The same for selectivity and the recent rate of fishing.
        harvest_limit: The most of any age that a year may take. By default an ASPM's own, or 0.95.
        observations: The indices to simulate. By default all.
        observation_error: If false, future indices are exact.
        studies: Named sets of changes to these settings. ``extends`` names one to build on.
    """

    # The table of the project file, which places errors.
    TABLE: ClassVar[str] = ""
    _OF_A_MODEL: ClassVar[tuple[str, ...]] = ("recruitment", "observations", "fleets", "assessment")

    description: str = ""
    method: str | None = None
    variants: tuple[str, ...] = ()
    models: dict[str, Model] = Field(default_factory=dict)
    use: tuple[str, ...] = ()
    years: int = Field(default=10, ge=1, le=1000)
    runs: int = Field(default=1000, ge=1, le=10_000_000)
    seed: NonNegativeInt = 1
    parameter_draws: int | None = Field(default=None, ge=0, le=100_000)
    biology_years: int | None = None
    fishing_years: int | None = None
    harvest_limit: float | None = Field(default=None, gt=0, le=0.9999)
    recruitment: Recruitment = Recruitment()
    fleets: dict[str, FleetPlan] = Field(default_factory=dict)
    observations: dict[str, Observation] = Field(default_factory=dict)
    observation_error: bool = True
    assessment: AssessmentError = AssessmentError()
    studies: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @property
    def reference_set(self) -> dict[str, Model]:
        """The models to run."""
        models = self.models or {BASE: Model()}
        return {name: models.get(name, Model()) for name in self.use or models}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with nested ``changes`` merged in. A user's own rule keeps its function."""
        table = self.to_table()
        for key, rule in held_in(self, Custom):
            put(table, (*key, "function"), rule.function)
        return self.parse(merge(table, changes))

    def study(self, name: str) -> Self:
        """These settings with a study's changes."""
        changes = self.changes_of(name)
        with within(self.TABLE, "studies", name):
            return self.changed(changes)

    def changes_of(self, name: str, *later: str) -> dict[str, Any]:
        """A study's changes, laid over those of the study that it ``extends``."""
        key = (self.TABLE, "studies", *((later[0], "extends") if later else ()))
        if name not in self.studies:
            raise InputError(unknown("study", name, self.studies), key)
        if name in later:
            raise InputError("the studies extend each other in a circle", key)
        changes = dict(self.studies[name])
        if "extends" not in changes:
            return changes
        return merge(self.changes_of(str(changes.pop("extends")), name, *later), changes)

    def seen_by(self, model: Model, *key: str) -> Self:
        """These settings with the changes of the model at ``key``."""
        with within(self.TABLE, *key, "future"):
            for name in model.future:
                if name not in self._OF_A_MODEL:
                    raise InputError(unknown("key", name, self._OF_A_MODEL), (name,))
            return self.changed(model.future) if model.future else self

"""The settings of an evaluation, which are the ``[mse]`` table of a project file."""

from __future__ import annotations

from typing import ClassVar, Self

from pydantic import Field, model_validator

from fishstock.advice.rules import ConstantCatch, ConstantF, HockeyStick, Rule
from fishstock.advice.rules.kinds import AnyRule
from fishstock.advice.simulation.settings import Future, Model
from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown

# The trial that changes nothing, for the others to be judged beside.
REFERENCE = "reference"


class Tuning(Schema):
    """How a rule is tuned.

    Attributes:
        starts: How many of the best points of a coarse search to refine.
        fresh_runs: On which the risk is confirmed.
    """

    starts: int = Field(default=4, ge=1, le=100)
    fresh_runs: int = Field(default=10_000, ge=100, le=10_000_000)


class Settings(Future):
    """An evaluation of candidate rules for one fleet.

    Attributes:
        fleet: Whose limit the candidates set. By default the one with the largest last catch.
        rules: By name. By default: the last catch, the recent F, and a hockey stick.
        candidates: The names of those to run. By default all.
        chosen: The rule of the trials and of ``advise``. By default the first candidate.
        first_year: Of the statistics of catch. By default the first with no decided limit.
        risk_percentile: Risk is the lowest, over the years, of this percentile of depletion.
        target_risk: The depletion that tuning holds that percentile at.
        risk_model: The model that risk is taken from. By default the worst.
        optimistic: With ``pessimistic``, the two models of the catch range. By default those with
            the highest and the lowest catch.
        bootstrap: Resamples of the runs, for the precision of the statistics.
        trials: The robustness trials by name.
        trial_model: The model that the trials change. By default the risk model, or the first.
    """

    TABLE: ClassVar[str] = "mse"

    fleet: str | None = None
    rules: dict[str, AnyRule] = Field(default_factory=dict)
    candidates: tuple[str, ...] = ()
    chosen: str | None = None
    first_year: int | None = None
    risk_percentile: float = Field(default=5.0, gt=0, le=50)
    target_risk: float = Field(default=0.2, gt=0, lt=1)
    risk_model: str | None = None
    optimistic: str | None = None
    pessimistic: str | None = None
    bootstrap: int = Field(default=1000, ge=20, le=100_000)
    tuning: Tuning = Tuning()
    trials: dict[str, Model] = Field(default_factory=dict)
    trial_model: str | None = None

    @property
    def library(self) -> dict[str, Rule]:
        """Every rule by name."""
        return dict(self.rules) or {
            "last-catch": ConstantCatch(),
            "recent-f": ConstantF(),
            "hockey-stick": HockeyStick(),
        }

    @property
    def tried(self) -> str:
        """The name of the model that the trials change."""
        return self.trial_model or self.risk_model or next(iter(self.reference_set))

    @model_validator(mode="after")
    def _check(self) -> Self:
        named = [("candidates", name) for name in self.candidates] + [("chosen", self.chosen)]
        for key, name in named:
            if name is not None and name not in self.library:
                raise InputError(unknown("rule", name, self.library), (key,))
        for key in ("risk_model", "optimistic", "pessimistic"):
            if self.models and getattr(self, key) not in (None, *self.models, *self.use):
                raise InputError(unknown("model", getattr(self, key), self.models), (key,))
        if REFERENCE in self.trials:
            raise InputError("is the name of the unchanged model", ("trials", REFERENCE))
        return self

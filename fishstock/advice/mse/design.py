"""An evaluation's models and fleet, settled and checked, ready to try any rule."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from fishstock.advice.mse.settings import Settings
from fishstock.advice.rules.rule import Custom, Rule
from fishstock.advice.simulation.loop import Case
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.advice.simulation.records import typical_sds
from fishstock.advice.simulation.running import operating_models
from fishstock.advice.simulation.settings import Model
from fishstock.errors import InputError, spans, unknown
from fishstock.estimation.result import Result

RuleLike: TypeAlias = Rule | Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Design:
    """What every rule is tried against.

    Attributes:
        weights: Of the models. They sum to one.
        first_year: Of the statistics of catch.
        sds: The indices' SDs as the rules believe them, which are the first model's.
    """

    settings: Settings
    models: Mapping[str, OperatingModel]
    weights: Mapping[str, float]
    fleet: str
    first_year: int
    sds: Mapping[str, float]

    @classmethod
    def of(cls, fits: Result | Mapping[str, Result], settings: Settings) -> Design:
        models = operating_models(fits, settings, settings.models)
        first = next(iter(models.values()))
        fleet = settings.fleet or first.fleets[int(np.argmax(first.catches[-1]))]
        if fleet not in first.fleets:
            raise InputError(unknown("fleet", fleet, first.fleets), ("mse", "fleet"))
        for key in ("risk_model", "optimistic", "pessimistic"):
            if getattr(settings, key) not in (None, *models, *settings.models):
                raise InputError(unknown("model", getattr(settings, key), models), ("mse", key))
        for model in models.values():
            for name, plan in model.plans.items():
                if len(plan.levels) > 1:
                    place = ("mse", "fleets", name, str(plan.by))
                    raise InputError("must be one number; only a projection takes a list", place)
        plan = first.plans[fleet]
        start = settings.first_year or 1 + max(first.years[0] - 1, *plan.decided, *plan.taken, 0)
        if start not in first.years:
            raise InputError(
                f"the rules would start in {start}, outside the years {spans(first.years)}",
                ("mse", "first_year" if settings.first_year else "years"),
            )
        weights = {name: settings.models.get(name, Model()).weight for name in models}
        shares = {name: weight / sum(weights.values()) for name, weight in weights.items()}
        return cls(settings, models, shares, fleet, start, typical_sds(first))

    @property
    def first(self) -> OperatingModel:
        return next(iter(self.models.values()))

    @property
    def risk_models(self) -> list[str]:
        """Those of which the worst gives the risk."""
        named = self.settings.risk_model
        return [named] if named and named in self.models else list(self.models)

    def case(self, model: OperatingModel, rule: Rule) -> Case:
        """A model with the fleet under ``rule``."""
        plans = model.plans
        plans[self.fleet] = plans[self.fleet].model_copy(update={"rule": rule, "control": "rule"})
        return Case(model, plans, self.sds)


def candidates(settings: Settings, rules: Mapping[str, RuleLike] | None) -> dict[str, Rule]:
    """The caller's rules, or else the candidates of the settings."""
    if rules is None:
        return {name: settings.library[name] for name in settings.candidates or settings.library}
    if not rules:
        raise InputError("there is no rule to run")
    return {name: as_rule(rule) for name, rule in rules.items()}


def as_rule(rule: RuleLike) -> Rule:
    return rule if isinstance(rule, Rule) else Custom(function=rule)


def chosen_name(settings: Settings, rules: Mapping[str, Rule]) -> str:
    """The chosen rule if it is among ``rules``, and otherwise their first."""
    return settings.chosen if settings.chosen and settings.chosen in rules else next(iter(rules))

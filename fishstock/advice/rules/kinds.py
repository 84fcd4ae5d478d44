"""The rules that a project file can name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from fishstock.advice.rules.assessed import ConstantF, HockeyStick, ProductionRule
from fishstock.advice.rules.empirical import (
    ConstantCatch,
    IndexRamp,
    MultiYear,
    PiecewiseLinear,
    Step,
)
from fishstock.advice.rules.rule import Custom, Rule
from fishstock.errors import InputError, unknown

KINDS: dict[str, type[Rule]] = {
    "constant-catch": ConstantCatch,
    "multi-year": MultiYear,
    "step": Step,
    "piecewise-linear": PiecewiseLinear,
    "index-ramp": IndexRamp,
    "constant-f": ConstantF,
    "hockey-stick": HockeyStick,
    "production": ProductionRule,
}


def _of_its_kind(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return Custom(function=given) if callable(given) and not isinstance(given, Rule) else given
    # No file can hold a function, so this table was made in Python.
    if callable(given.get("function")):
        return Custom.parse(given)
    if "kind" not in given:
        raise InputError(f"is required; choose from {', '.join(KINDS)}", ("kind",))
    if str(given["kind"]) not in KINDS:
        raise InputError(unknown("kind of rule", given["kind"], KINDS), ("kind",))
    return KINDS[given["kind"]].parse(given)


AnyRule = Annotated[SerializeAsAny[Rule], BeforeValidator(_of_its_kind)]

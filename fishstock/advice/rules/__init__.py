"""Harvest control rules. Each turns what is known in one year into a catch limit for the next."""

from fishstock.advice.rules.assessed import ConstantF, HockeyStick, ProductionRule
from fishstock.advice.rules.empirical import (
    ConstantCatch,
    IndexRamp,
    MultiYear,
    PiecewiseLinear,
    Step,
)
from fishstock.advice.rules.files import load_rule
from fishstock.advice.rules.known import Known
from fishstock.advice.rules.rule import Custom, Rule

__all__ = [
    "ConstantCatch",
    "ConstantF",
    "Custom",
    "HockeyStick",
    "IndexRamp",
    "Known",
    "MultiYear",
    "PiecewiseLinear",
    "ProductionRule",
    "Rule",
    "Step",
    "load_rule",
]

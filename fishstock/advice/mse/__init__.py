"""Management strategy evaluation: rules tried in a closed loop, tuned, and applied to real data.

docs/mse.md gives the loop and its statistics, and docs/rules.md the rules.
"""

from fishstock.advice.mse.advising import Advice, advise
from fishstock.advice.mse.evaluating import evaluate
from fishstock.advice.mse.result import Evaluation
from fishstock.advice.mse.settings import Settings, Tuning
from fishstock.advice.rules.files import load_rule
from fishstock.advice.simulation.settings import (
    AssessmentError,
    FleetPlan,
    Model,
    Observation,
    Recruitment,
)

__all__ = [
    "Advice",
    "AssessmentError",
    "Evaluation",
    "FleetPlan",
    "Model",
    "Observation",
    "Recruitment",
    "Settings",
    "Tuning",
    "advise",
    "evaluate",
    "load_rule",
]

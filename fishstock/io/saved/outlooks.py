"""Projections, evaluations and advice as files."""

from __future__ import annotations

from typing import Any, TypeAlias

from fishstock.advice.mse import Advice, Evaluation
from fishstock.advice.projection import Projection
from fishstock.io.saved.common import heading
from fishstock.io.tables import csv_text

Outcome: TypeAlias = Projection | Evaluation | Advice
_COMMANDS = {Projection: "project", Evaluation: "mse", Advice: "advise"}


def summary(outcome: Outcome) -> dict[str, Any]:
    found = heading(_COMMANDS[type(outcome)], outcome)
    # Their percentiles are named in the columns that hold them.
    del found["interval_level"]
    if not isinstance(outcome, Advice):
        found |= {
            "runs": outcome.settings.runs,
            "years": [outcome.years[0], outcome.years[-1]],
            "models": outcome.assumptions.to_dict("index"),
        }
    return found | outcome.headline()


def files(outcome: Outcome) -> dict[str, str]:
    return {f"{name}.csv": csv_text(table, index=False) for name, table in outcome.tables.items()}

"""Projections, evaluations and advice as files."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any, TypeAlias

from fishstock._version import __version__
from fishstock.advice.mse import Advice, Evaluation
from fishstock.advice.projection import Projection
from fishstock.io.results import SUMMARY, json_text
from fishstock.io.tables import csv_text

FORMAT = 1
Outcome: TypeAlias = Projection | Evaluation | Advice
_COMMANDS = {Projection: "project", Evaluation: "mse", Advice: "advise"}


def outlook_summary(outcome: Outcome) -> dict[str, Any]:
    """What ``--json`` prints."""
    summary = {
        "format": FORMAT,
        "version": __version__,
        "method": _COMMANDS[type(outcome)],
        "title": outcome.title,
        "converged": outcome.converged,
        "checks": [{**asdict(check), "passed": check.passed} for check in outcome.checks],
        "units": outcome.units.to_table() if outcome.units else None,
        "notes": outcome.notes,
    }
    if not isinstance(outcome, Advice):
        summary |= {
            "seed": outcome.settings.seed,
            "runs": outcome.settings.runs,
            "years": [outcome.years[0], outcome.years[-1]],
            "models": outcome.assumptions.to_dict("index"),
        }
    return summary | outcome.headline()


def outlook_files(outcome: Outcome) -> dict[str, str]:
    """The summary and every table, by file name."""
    files = {
        f"{name}.csv": csv_text(table, index=False) for name, table in outcome.tables().items()
    }
    return files | {SUMMARY: json_text(outlook_summary(outcome))}

"""Apply the steps in order, and keep the record of which set which input."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishstock.errors import InputError, within
from fishstock.estimation.checks import Check
from fishstock.vpa.backwards import Equation
from fishstock.vpa.catches import Catches
from fishstock.vpa.sequential.analysis import Analysis, Inputs, Step
from fishstock.vpa.sequential.recruitment import History
from fishstock.vpa.sequential.settings import Settings
from fishstock.vpa.sequential.starts import CatchCurve, Given, IterateOldest, described
from fishstock.vpa.sequential.terminal import (
    Tune,
    TuneCpue,
    TuneEffort,
    TuneSurvey,
    catch_rates,
    efforts,
)

INPUTS = Given.sets
_FIRST_F = 0.5


class Procedure:
    """A finished sequence of steps.

    Attributes:
        run: The last run.
        source: For each input, the procedure that last set it.
        record: One row for each step.
        history: The inputs after each step.
    """

    def __init__(self, catches: Catches, equation: Equation, settings: Settings) -> None:
        if settings.oldest_age == "complete" and catches.stock.plus_group:
            raise InputError(
                "'complete' needs an oldest age that holds one cohort, but this stock's is a plus "
                "group",
                ("oldest_age",),
            )
        full_ages = settings.full_ages or catches.full_ages
        full = catches.columns(full_ages, "full_ages")
        # The settings have been validated already.
        given = Given.model_construct(**{n: getattr(settings, n) for n in INPUTS}).inputs(catches)
        self.analysis = Analysis(
            catches, equation, full_ages, settings.oldest_age == "complete", frozenset(given)
        )
        # Until something better is known, recruitment rises in a straight line to the full ages.
        first: dict[str, Any] = {
            "terminal_f": _FIRST_F,
            "partial_recruitment": np.minimum(
                np.arange(1, catches.shape[1] + 1) / (full.start + 1), 1
            ),
            "oldest_f": np.full(catches.shape[0], given.get("terminal_f", _FIRST_F)),
        }
        self.run = self.analysis.settle(Inputs(**first | given))
        self.source = {name: "given" if name in given else "guess" for name in INPUTS}
        self.record: list[dict[str, Any]] = []
        self.history: list[Inputs] = []
        self.checks: dict[str, Check] = {}
        self.tables: dict[str, pd.DataFrame] = {}
        if guessed := {name: value for name, value in first.items() if name not in given}:
            self._log("guess", guessed, f"to start with, {described(guessed)}")
        if given:
            self._log("given", given, described(given))
        if settings.steps is None:
            for step in self._default_steps():
                self._apply(step)
        for position, step in enumerate(settings.steps or ()):
            with within("steps", position):
                self._apply(step)

    def _default_steps(self) -> list[Step]:
        steps: list[Step] = []
        if "terminal_f" not in self.analysis.fixed:
            steps.append(CatchCurve(last_years=3))
        steps += [IterateOldest(), History()]
        if tune := self._default_tuning():
            steps += [tune, History(), tune]
        free = [step for step in steps if not set(step.sets) <= self.analysis.fixed]
        return [step for step, last in zip(free, [None, *free], strict=False) if step != last]

    def _default_tuning(self) -> Tune | None:
        """A survey of the fully recruited ages in the last year, or else effort, or else CPUE."""
        if "terminal_f" in self.analysis.fixed:
            return None
        stock = self.analysis.catches.stock
        surveys = [name for name, index in stock.age_indices.items() if not index.spare]
        options: list[Tune] = [TuneSurvey(index=name, optional=True) for name in surveys]
        options += [TuneEffort(index=name, optional=True) for name in efforts(stock)]
        if stock.catch_weight is not None or stock.growth:
            options += [TuneCpue(index=name, optional=True) for name in catch_rates(stock)]
        for option in options:
            known = np.isfinite(option.relation(self.analysis).x)
            if known[-1] and known.sum() > 3:
                return option
        return None

    def _apply(self, step: Step) -> None:
        fixed = self.analysis.fixed
        if set(step.sets) <= fixed:
            self._log(step.procedure, {}, f"passed over, as {' and '.join(step.sets)} is given.")
            return
        outcome = step.apply(self.analysis, self.run)
        changes = {name: value for name, value in outcome.changes.items() if name not in fixed}
        self.run = self.analysis.settle(replace(self.run.inputs, **changes))
        tuned = isinstance(step, Tune)
        self.source |= {name: step.procedure for name in changes if name in INPUTS}
        if tuned or "terminal_f" in changes:
            # What was found about an earlier terminal F no longer describes the run.
            self.tables = {}
            self.checks.pop("tuning", None)
        self.tables |= outcome.tables
        if outcome.check:
            self.checks[outcome.check.name] = outcome.check
        self._log(step.procedure, changes, outcome.detail)

    def _log(self, procedure: str, changes: dict[str, Any], detail: str) -> None:
        self.history.append(self.run.inputs)
        self.record.append(
            {
                "step": len(self.history),
                "procedure": procedure,
                "sets": " ".join(name for name in INPUTS if name in changes) or "nothing",
                "terminal_f": self.run.inputs.terminal_f,
                "detail": detail,
            }
        )

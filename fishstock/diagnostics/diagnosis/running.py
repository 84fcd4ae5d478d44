"""Every diagnostic of one fit, and one page of verdicts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import get_args

import pandas as pd

from fishstock.diagnostics.diagnosis.influence import leave_one_out
from fishstock.diagnostics.diagnosis.peels import Peels, retrospective_of
from fishstock.diagnostics.diagnosis.prediction import hindcast_of
from fishstock.diagnostics.diagnosis.profiles import check_names, profile_on
from fishstock.diagnostics.diagnosis.recovery import self_test
from fishstock.diagnostics.diagnosis.residuals import runs_test
from fishstock.diagnostics.diagnosis.settings import Name, Settings
from fishstock.diagnostics.diagnosis.starts import jitter_on
from fishstock.diagnostics.diagnosis.surface import surface_of
from fishstock.diagnostics.diagnosis.verdicts import Diagnostic, Judged
from fishstock.errors import unknown
from fishstock.estimation.replicates import Progress, counter, run_replicates
from fishstock.estimation.result import Result

# Those in a group share refits or a traced model. The longest is last, because the calling process
# starts there while the others are still starting up.
_GROUPS = (
    ("runs_test",),
    ("leave_one_out",),
    ("jitter", "profile"),
    ("self_test",),
    ("retrospective", "hindcast"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Judged):
    """The diagnostics of one fit. ``diagnosis["retrospective"]`` is one of them."""

    settings: Settings
    diagnostics: Mapping[str, Diagnostic]

    def __getitem__(self, name: str) -> Diagnostic:
        if name not in self.diagnostics:
            raise KeyError(unknown("diagnostic", name, self.diagnostics))
        return self.diagnostics[name]

    def readable(self) -> dict[str, pd.DataFrame]:
        return {}

    def as_text(self, *, checks: bool = True) -> str:
        head = super().as_text(checks=checks).partition("\n\n")[0]
        return "\n\n".join([head, *map(str, self.verdicts)])


def _groups(settings: Settings) -> list[list[str]]:
    """The diagnostics that the settings ask for, as the pieces of work that they make."""
    wanted = set(settings.only or get_args(Name)) - set(settings.skip)
    return [names for group in _GROUPS if (names := [name for name in group if name in wanted])]


def diagnose(
    fit: Result,
    settings: Settings | None = None,
    *,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Diagnosis:
    """Run every diagnostic that applies to a fit of any method.

    Args:
        fit: The fit to judge.
        settings: Which to run, and how.
        jobs: The number of processes to share them among. It does not change the outcome.
        progress: Called with a description of the work and the share of it that is done.
    """
    settings = settings or Settings()
    check_names(fit, settings)
    found: dict[str, Diagnostic] = {}
    work, tasks = partial(_run, fit, settings), _groups(settings)
    for outcome in run_replicates(
        work, tasks, jobs=jobs, on_done=counter(progress, "Diagnostics", len(tasks))
    ):
        if outcome.error is not None:
            raise outcome.error
        found |= outcome.value or {}
    found = {name: found[name] for name in get_args(Name) if name in found}
    return Diagnosis(
        title=fit.title,
        units=fit.stock.units,
        checks=tuple(dict.fromkeys(check for each in found.values() for check in each.checks)),
        notes=tuple(dict.fromkeys(note for each in found.values() for note in each.notes)),
        fit=fit,
        verdicts=tuple(verdict for each in found.values() for verdict in each.verdicts),
        settings=settings,
        diagnostics=found,
    )


def _run(fit: Result, settings: Settings, names: Sequence[str]) -> dict[str, Diagnostic]:
    peels, surface = Peels(fit, settings.peels), cache(partial(surface_of, fit))
    calls: dict[str, Callable[[], Diagnostic]] = {
        "runs_test": lambda: runs_test(fit, settings),
        "retrospective": lambda: retrospective_of(peels, settings),
        "hindcast": lambda: hindcast_of(peels, settings),
        "leave_one_out": lambda: leave_one_out(fit, settings),
        "jitter": lambda: jitter_on(surface(), fit, settings),
        "profile": lambda: profile_on(surface(), fit, settings),
        "self_test": lambda: self_test(fit, settings),
    }
    return {name: calls[name]() for name in names}

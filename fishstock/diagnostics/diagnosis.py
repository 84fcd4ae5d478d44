"""Every diagnostic of one fit, and one page of verdicts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import get_args

import pandas as pd

from fishstock.diagnostics.influence import leave_one_out
from fishstock.diagnostics.peels import retrospective
from fishstock.diagnostics.prediction import hindcast
from fishstock.diagnostics.profiles import check_names, profile_on
from fishstock.diagnostics.recovery import self_test
from fishstock.diagnostics.residuals import runs_test
from fishstock.diagnostics.settings import Name, Settings
from fishstock.diagnostics.starts import jitter_on
from fishstock.diagnostics.surface import Surface, surface_of
from fishstock.diagnostics.verdicts import Diagnostic, Judged
from fishstock.errors import InputError, unknown
from fishstock.estimation.replicates import run_replicates
from fishstock.estimation.result import Result

__all__ = ["Diagnosis", "Settings", "diagnose"]

_OF_A_FIT = {
    "runs_test": runs_test,
    "retrospective": retrospective,
    "hindcast": hindcast,
    "leave_one_out": leave_one_out,
    "self_test": self_test,
}
_OF_A_SURFACE = {"jitter": jitter_on, "profile": profile_on}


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


def chosen(settings: Settings) -> list[str]:
    """The names of the diagnostics that the settings ask for."""
    names = [n for n in get_args(Name) if n in (settings.only or [n]) and n not in settings.skip]
    if not names:
        raise InputError("leaves no diagnostic to run", ("diagnose", "skip"))
    return names


def diagnose(
    fit: Result,
    settings: Settings | None = None,
    *,
    jobs: int = 1,
    on_done: Callable[[], None] = lambda: None,
) -> Diagnosis:
    """Run every diagnostic that applies to a fit of any method.

    Args:
        fit: The fit to judge.
        settings: Which to run, and how.
        jobs: The number of processes to share them among. It does not change the outcome.
        on_done: Called after each diagnostic.
    """
    settings = settings or Settings()
    names = chosen(settings)
    check_names(fit, settings)
    outcomes = run_replicates(
        _Examiner.run, names, setup=partial(_Examiner, fit, settings), jobs=jobs, on_done=on_done
    )
    found = {}
    for name, outcome in zip(names, outcomes, strict=True):
        if outcome.value is None:
            raise outcome.error or RuntimeError(f"{name} returned nothing")
        found[name] = outcome.value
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


class _Examiner:
    """Runs diagnostics by name in one process, which traces the model at most once for them."""

    def __init__(self, fit: Result, settings: Settings) -> None:
        self.fit, self.settings = fit, settings

    @cached_property
    def surface(self) -> Surface | str:
        return surface_of(self.fit)

    def run(self, name: str) -> Diagnostic:
        if name in _OF_A_SURFACE:
            return _OF_A_SURFACE[name](self.surface, self.fit, self.settings)
        return _OF_A_FIT[name](self.fit, self.settings)

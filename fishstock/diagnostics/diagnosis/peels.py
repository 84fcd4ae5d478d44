"""Retrospective analysis: would the assessment have said the same in earlier years?"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from fishstock.diagnostics.diagnosis.peeling import Peel, peel
from fishstock.diagnostics.diagnosis.refits import (
    Attempt,
    attempt,
    judged_series,
    relative_change,
    series_of,
    short_label,
    stacked,
)
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.verdicts import (
    Diagnostic,
    Verdict,
    diagnostic,
    failed_refits,
    skipped,
)
from fishstock.errors import InputError
from fishstock.estimation.result import Result

NAME = "retrospective"
# An assessment of fewer years than this says little about one of more.
FEWEST_YEARS = 5


def mohns_rho(full: pd.Series[float], peels: pd.DataFrame) -> float:
    """The mean over peels of (peel − full) / full, each taken in that peel's last year.

    Args:
        full: The estimates of the full fit, by year.
        peels: One column for each peel, by year, and NaN after its last.
    """
    changes = []
    for name, column in peels.items():
        year = column.dropna().index.max()
        if year not in full.index or not full[year] > 0:
            raise InputError(f"peel {name} must end in a year that is above zero in the full fit")
        changes.append(relative_change(column[year], full[year]))
    if not changes:
        raise InputError("Mohn's rho needs at least one peel")
    return float(np.mean(changes))


class Peels:
    """The peels of a fit, each fitted when it is first asked for."""

    def __init__(self, fit: Result, asked: int) -> None:
        self.fit = fit
        self.count = max(min(asked, len(fit.stock.years) - FEWEST_YEARS), 0)
        note = f"Made {self.count} of {asked} peels, as each must keep {FEWEST_YEARS} years."
        self.notes = [note] if self.count < asked else []

    @cached_property
    def fitted(self) -> list[tuple[Peel, Attempt]]:
        cuts = [peel(self.fit.stock, self.fit.settings, n + 1) for n in range(self.count)]
        return [(cut, attempt(self.fit, cut.stock, cut.settings)) for cut in cuts]


def retrospective(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Refit without the last 1, 2, ... years, and measure the revisions by Mohn's rho.

    ``statistics`` holds rho for ``ssb``, ``f`` and ``recruits``. Uses ``peels`` and
    ``rho_limits`` of the settings.
    """
    settings = settings or Settings()
    return retrospective_of(Peels(fit, settings.peels), settings)


def retrospective_of(peels: Peels, settings: Settings) -> Diagnostic:
    fit, count, notes = peels.fit, peels.count, list(peels.notes)
    full, last = series_of(fit), fit.stock.years[-1]
    if not count:
        return skipped(NAME, fit, f"A peel must keep {FEWEST_YEARS} years, and none would.")
    runs, failures = {}, {}
    for cut, outcome in peels.fitted:
        notes += [f"Peel to {cut.year}: {note}" for note in cut.notes]
        if isinstance(outcome, str):
            failures[f"Peel to {cut.year}"] = outcome
        else:
            runs[cut.year] = series_of(outcome).reindex(columns=full.columns)
    changes = pd.DataFrame(
        [
            [relative_change(run[name][year], full[name][year]) for name in full]
            for year, run in runs.items()
        ],
        pd.Index(list(runs), name="peel"),
        full.columns,
        float,
    )
    rho = {}
    for name in map(str, changes):
        if defined := list(changes[name].dropna().index):
            rho[name] = mohns_rho(full[name], pd.DataFrame({y: runs[y][name] for y in defined}))
    return diagnostic(
        NAME,
        fit,
        [_verdict(fit, rho, changes, count, settings.rho_limits)],
        statistics={"rho": rho, "peels": count, "failed": len(failures)},
        tables={"series": stacked({last: full, **runs}, "peel"), "changes": changes.reset_index()},
        failures=failures,
        notes=tuple(notes),
        text_tables=_readable(fit, changes, rho) if runs else {},
    )


def _verdict(
    fit: Result,
    rho: dict[str, float],
    changes: pd.DataFrame,
    count: int,
    limits: tuple[float, float],
) -> Verdict:
    low, high = limits
    name, what = judged_series(fit)
    threshold = (
        f"Rho of {what} from {low:+.2f} to {high:+.2f}, with at least half the peels converged. "
        "A failed peel, or larger revisions that cancel, is a warning."
    )
    failed = count - len(changes)
    if name not in rho or failed > count / 2:
        return Verdict(
            NAME,
            "fail",
            f"Only {len(changes)} of {count} peels could be fitted.",
            threshold,
            "The method would not have given a usable answer in most recent years, so its "
            "consistency is unknown.",
        )
    finding = f"Mohn's rho of {what} is {rho[name]:+.2f}"
    finding += f", and of F {rho['f']:+.2f}." if name == "ssb" and "f" in rho else "."
    finding += failed_refits(failed, count, "peels")
    if not low <= rho[name] <= high:
        way = "down" if rho[name] > 0 else "up"
        meaning = (
            f"New data keep revising {what} {way}, so the latest estimate is probably too "
            f"{'high' if rho[name] > 0 else 'low'}. Look for unreported catch, or a change in "
            "natural mortality or catchability."
        )
        return Verdict(NAME, "fail", finding, threshold, meaning)
    if (typical := changes[name].abs().mean()) > high:
        meaning = f"The revisions have no one direction, but are large: {typical:.0%} on average."
        return Verdict(NAME, "warn", finding, threshold, meaning)
    meaning = "New data do not revise the estimates much in one direction."
    if failed:
        return Verdict(NAME, "warn", finding, threshold, f"{meaning} Some years gave no answer.")
    return Verdict(NAME, "pass", finding, threshold, meaning)


def _readable(fit: Result, changes: pd.DataFrame, rho: dict[str, float]) -> dict[str, pd.DataFrame]:
    text = changes.map(lambda change: "-" if np.isnan(change) else f"{change:+.1%}")
    text.index = pd.Index([str(year) for year in changes.index], name="Last year")
    text.loc["Mohn's rho"] = [f"{rho[n]:+.3f}" if n in rho else "-" for n in map(str, changes)]
    text = text.rename(columns=lambda name: short_label(name, fit))
    return {"Each peel's last estimate, against the full fit's for that year.": text}

"""Fit each method, measure each fit, and keep going when one fails."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from fishstock import recruitment
from fishstock.advice import refpoints
from fishstock.data.schema import Schema
from fishstock.data.stock import Stock
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.diagnostics.compare.measures import Measures, measure
from fishstock.diagnostics.compare.result import Comparison
from fishstock.diagnostics.compare.settings import Settings
from fishstock.diagnostics.compare.wording import findings
from fishstock.errors import InputError, spans
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check, Status
from fishstock.estimation.replicates import Progress, counter, run_replicates
from fishstock.estimation.result import Result
from fishstock.methods import METHODS, method


def run(
    stock: Stock,
    settings: Settings | None = None,
    *,
    method_settings: Mapping[str, Schema] | None = None,
    recruit: recruitment.Settings | None = None,
    points: refpoints.Settings | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Comparison:
    """Fit every method that the stock's data allow, and compare the fits.

    Args:
        stock: The data.
        settings: The methods, the definitions and any reference figures.
        method_settings: By method. Those left out run on their defaults.
        recruit: How to fit the stock-recruit curve of each method that has none of its own.
        points: The years that reference points average over.
        jobs: Processes to spread the methods over.
        progress: Called with a description of the work and the share of it that is done.

    Raises:
        InputError: If no method can be run. Otherwise ``left_out`` says why any was not.
    """
    settings = settings or Settings()
    tasks = [(name, (method_settings or {}).get(name)) for name in dict.fromkeys(settings.methods)]
    outcomes = run_replicates(
        partial(_fit, stock), tasks, jobs=jobs, on_done=counter(progress, "Fitting", len(tasks))
    )
    pairs = [(name, outcome) for (name, _), outcome in zip(tasks, outcomes, strict=True)]
    results = {name: outcome.value for name, outcome in pairs if outcome.value is not None}
    errors = {name: outcome.error for name, outcome in pairs if outcome.error is not None}
    if not results:
        reasons = "".join(f"\n  {name}: {_reason(error)}" for name, error in errors.items())
        raise InputError(f"no method can be run on this stock:{reasons}")
    return announce(_compared(results, errors, settings, recruit, points, jobs))


def of_fits(
    results: Mapping[str, Result],
    settings: Settings | None = None,
    *,
    recruit: recruitment.Settings | None = None,
    points: refpoints.Settings | None = None,
    jobs: int = 1,
) -> Comparison:
    """Compare fits of one stock, under the names given. The other arguments are as for ``run``."""
    if not results:
        raise InputError("there are no fits to compare")
    return announce(_compared(results, {}, settings or Settings(), recruit, points, jobs))


def _fit(stock: Stock, task: tuple[str, Schema | None]) -> Result:
    return method(task[0]).fit(stock, task[1])


def _reason(error: Exception) -> str:
    if not isinstance(error, InputError):
        return f"it stopped with {error!r}"
    # Such a key names the method, or data that the cause already names.
    plain = len(error.key) == 1 and error.key[0] in (*METHODS, "indices", "fleets")
    return error.cause if plain else str(error)


def _measure(
    year: int,
    f_ages: tuple[int, int] | None,
    settings: Settings,
    recruit: recruitment.Settings,
    points: refpoints.Settings,
    result: Result,
) -> Measures:
    caveats = []
    try:
        if result.converged and settings.assessment_bootstrap:
            result = bootstrap(result, replicates=settings.assessment_bootstrap, seed=settings.seed)
            verdict = result.check("bootstrap")
            caveats = [verdict.message] * (verdict.status != "pass")
    except InputError as error:
        caveats = [f"It was not bootstrapped: {error}"]
    # The intervals of a fit that failed are not shown.
    resamples = min(recruit.bootstrap, settings.most_resamples) * result.converged
    recruit = recruit.changed({"bootstrap": resamples})
    with np.errstate(all="ignore"):
        measures = measure(result, year, f_ages, recruit, points)
    measures.caveats.extend(caveats)
    return measures


def _compared(
    results: Mapping[str, Result],
    errors: Mapping[str, Exception],
    settings: Settings,
    recruit: recruitment.Settings | None,
    points: refpoints.Settings | None,
    jobs: int,
) -> Comparison:
    # The first fit lends its ages and units of numbers, which a production model does not have.
    results = dict(sorted(results.items(), key=lambda pair: pair[1].method == "production"))
    stocks = [result.stock for result in results.values()]
    notes = _differences(results, settings)
    year, f_ages = min(stock.years[-1] for stock in stocks), settings.f_ages or stocks[0].f_ages
    chosen = (recruit or recruitment.Settings(), points or refpoints.Settings())
    work = partial(_measure, year, f_ages, settings, *chosen)
    spread = jobs if settings.assessment_bootstrap else 1
    outcomes = dict(
        zip(results, run_replicates(work, list(results.values()), jobs=spread), strict=True)
    )
    measured = {name: outcome.value for name, outcome in outcomes.items() if outcome.value}
    errors = {**errors, **{name: o.error for name, o in outcomes.items() if o.error is not None}}
    if not measured:
        raise InputError(f"no fit can be compared: {_reason(list(errors.values())[-1])}")
    results = {name: results[name] for name in measured}
    series = pd.concat({name: m.series for name, m in measured.items()}, names=["fit"])
    estimates = pd.concat({name: m.estimates for name, m in measured.items()}, names=["fit"])
    notes += _shared_notes(results, measured)
    return Comparison(
        title=stocks[0].name,
        units=stocks[0].units,
        settings=settings,
        year=year,
        f_ages=f_ages,
        results=results,
        left_out={name: _reason(error) for name, error in errors.items()},
        series=series,
        estimates=estimates,
        bases={name: m.basis for name, m in measured.items()},
        findings=tuple(findings(series, estimates, results, year, settings)),
        checks=tuple(_checks(results, measured, errors)),
        notes=tuple(notes),
    )


def _differences(results: Mapping[str, Result], settings: Settings) -> list[str]:
    """Refuse fits that cannot share axes, and note those that may not be alike."""
    (first, base), *others = ((name, result.stock) for name, result in results.items())
    notes = []
    for name, stock in others:
        counted = results[name].method != "production"
        if stock.units.biomass != base.units.biomass or (
            counted and stock.units.numbers != base.units.numbers
        ):
            raise InputError(f"'{name}' and '{first}' are in different units of biomass or numbers")
        if not set(stock.years) & set(base.years):
            raise InputError(f"'{name}' and '{first}' have no year in common")
        if stock.name != base.name:
            notes.append(f"'{name}' is a fit of {stock.name}, and '{first}' of {base.name}.")
        if stock.ages[0] != base.ages[0] and counted:
            notes.append(f"'{name}' counts recruits at age {stock.ages[0]}, not {base.ages[0]}.")
    ages = settings.f_ages
    if ages and not base.ages[0] <= ages[0] <= ages[1] <= base.ages[-1]:
        raise InputError(
            f"must be [first, last] within ages {spans(base.ages)}", ("compare", "f_ages")
        )
    for name in settings.references.keys() & results.keys():
        raise InputError("a fit has the same name", ("compare", "references", name))
    return notes


def _shared_notes(results: Mapping[str, Result], measured: Mapping[str, Measures]) -> list[str]:
    """Each note once, after the names of the fits that made it."""
    makers: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in (*result.notes, *measured[name].notes):
            makers.setdefault(note, []).append(name)
    return [f"{', '.join(names)}: {note}" for note, names in makers.items()]


def _checks(
    results: Mapping[str, Result], measured: Mapping[str, Measures], errors: Mapping[str, Exception]
) -> list[Check]:
    """One for each fit. The comparison itself fails only if every fit does."""
    checks = []
    for name, result in results.items():
        found = [c.message for c in result.checks if c.status == "fail"]
        if found:
            status: Status = "warn" if any(r.converged for r in results.values()) else "fail"
            checks.append(Check(name, status, f"NOT CONVERGED. {' '.join(found)}"))
            continue
        found = [c.message for c in result.checks if c.status == "warn"] + measured[name].caveats
        checks.append(
            Check(name, "warn" if found else "pass", " ".join(found) or "It passed its checks.")
        )
    crashes = {name: error for name, error in errors.items() if not isinstance(error, InputError)}
    return checks + [Check(name, "warn", f"Left out: {_reason(e)}.") for name, e in crashes.items()]

"""Put one candidate index through every test that its data allow."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Any

import pandas as pd

from fishstock.errors import InputError, spans, within
from fishstock.estimation.checked import announce
from fishstock.screening import findings, spectra
from fishstock.screening.correlation import (
    FEWEST_PAIRS,
    correlate,
    lagged_correlation,
    outliers,
    paired,
)
from fishstock.screening.result import Screening
from fishstock.screening.series import (
    Yearly,
    adult_biomass,
    detrended,
    logged,
    longest_run,
    without_birds,
    yearly,
)
from fishstock.screening.settings import Cohorts, Settings


def screen(
    candidate: Yearly, target: Yearly | None = None, settings: Settings | None = None
) -> Screening:
    """Ask whether one yearly series is an index of another.

    Without a target, it looks only for cycles in the candidate.
    """
    settings = settings or Settings()
    roles = {"candidate": candidate, "target": target}
    given = {r: yearly(s.rename(str(s.name or r))) for r, s in roles.items() if s is not None}
    if target is None and (settings.cohorts or settings.target_birds):
        raise InputError("cohorts and target_birds need a target to compare with (--against)")
    notes: list[str] = []
    corrected = {role: _corrected(role, s, settings, notes) for role, s in given.items()}
    series = {role: _scaled(values, settings) for role, values in corrected.items()}
    odd = outliers(series["candidate"], settings.outlier_sd)
    periodograms = _periodograms(series, settings, notes)
    correlations = coherency = cohorts = pd.DataFrame()
    lag, linked, finding = None, None, findings.cycles(periodograms)
    checks = list(findings.red_noise(series, periodograms))
    if target is not None:
        lags = range(settings.lags[0], settings.lags[1] + 1)
        correlations = lagged_correlation(
            *series.values(), lags=lags, outlier_sd=settings.outlier_sd
        )
        if correlations["r"].isna().all():
            raise InputError(_no_overlap(series))
        lag = lags[int(correlations["r"].argmax())]
        linked, finding, found = findings.judge(correlations, lag, odd)
        checks = [*found, *findings.target_outliers(series, lag, settings), *checks]
        coherency = _coherency(series, settings, notes)
        if settings.cohorts:
            cohorts, series["predicted"] = _cohorts(
                corrected["candidate"], series["target"], settings.cohorts, settings
            )
            finding += findings.through_cohorts(cohorts)
    elif periodograms.empty:
        raise InputError(f"{notes[-1]} Name a series to correlate it with (--against)")
    names = {role: str(values.name) for role, values in given.items()}
    result = Screening(
        title=" against ".join(names.values()),
        names=names,
        settings=settings,
        inputs=pd.DataFrame(given),
        series=pd.DataFrame(series),
        outliers=tuple(odd),
        correlations=correlations,
        lag=lag,
        periodograms=periodograms,
        coherency=coherency,
        cohorts=cohorts,
        linked=linked,
        finding=finding,
        checks=tuple(checks),
        notes=tuple(notes),
    )
    return announce(result)


def _corrected(role: str, series: Yearly, settings: Settings, notes: list[str]) -> Yearly:
    birds = getattr(settings, f"{role}_birds")
    if birds is None:
        return series
    found = without_birds(series, birds)
    if found.empty:
        cause = f"needs more than {birds.oldest} years in a row of '{series.name}'; lower oldest"
        raise InputError(cause, (f"{role}_birds",))
    lost = spans(series.index.difference(found.index))
    notes.append(f"'{series.name}' loses {lost}, for which the number of seabirds is not known.")
    return found


def _scaled(series: Yearly, settings: Settings) -> Yearly:
    with within("log"):
        series = logged(series) if settings.log else series
    return detrended(series) if settings.detrend else series


def _periodograms(series: Mapping[str, Yearly], settings: Settings, notes: list[str]) -> Any:
    found = {}
    for role, values in series.items():
        run = longest_run(values.index)
        try:
            found[role] = spectra.periodogram(values.loc[list(run)], peaks=settings.peaks)
        except InputError as error:
            notes.append(f"'{values.name}' has no periodogram: {error.cause}.")
            continue
        if len(run) < len(values):
            notes.append(f"'{values.name}' has gaps, so its periodogram uses {spans(run)} only.")
    return pd.concat(found, names=["series"]) if found else pd.DataFrame()


def _coherency(series: Mapping[str, Yearly], settings: Settings, notes: list[str]) -> Any:
    pairs = paired(series["candidate"], series["target"])
    run = list(longest_run(pairs.index))
    try:
        if not run:
            raise InputError("the series share no year")
        x, y = (pairs[role].loc[run] for role in pairs)
        found = spectra.coherency(x, y, smoothing=settings.smoothing)
    except InputError as error:
        notes.append(f"There is no coherency: {error.cause}.")
        return pd.DataFrame()
    if len(run) < len(pairs):
        notes.append(f"The series have gaps, so their coherency uses {spans(run)} only.")
    return found


def _cohorts(
    recruits: Yearly, target: Yearly, cohorts: Cohorts, settings: Settings
) -> tuple[pd.DataFrame, Yearly]:
    """Each span of ages, judged on the same years, and the prediction of the best."""
    ages = range(cohorts.first_age, cohorts.first_age + len(cohorts.weights))
    tried = [cohorts.ages] if cohorts.ages else list(combinations_with_replacement(ages, 2))
    tried = [(a, b) for a, b in tried if any(cohorts.weights[a - ages[0] : b - ages[0] + 1])]
    grown = {
        span: adult_biomass(recruits, cohorts.model_copy(update={"ages": span})) for span in tried
    }
    years = target.index
    for biomass in grown.values():
        years = years.intersection(biomass.index)
    if len(years) >= FEWEST_PAIRS and grown:
        scaled = {span: _scaled(biomass.loc[years], settings) for span, biomass in grown.items()}
        rows = [correlate(paired(biomass, target)) for biomass in scaled.values()]
        table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(tried, names=["youngest", "oldest"]))
        if table["r"].notna().any():
            return table, scaled[tried[int(table["r"].argmax())]]
    raise InputError(
        f"{len(years)} year(s) of the target have all their cohorts in the candidate, and a "
        f"correlation needs {FEWEST_PAIRS} that vary; use fewer ages (--ages)",
        ("cohorts",),
    )


def _no_overlap(series: Mapping[str, Yearly]) -> str:
    extents = " and ".join(
        f"'{values.name}' has {spans(values.index)}" for values in series.values()
    )
    return f"at no lag are there {FEWEST_PAIRS} pairs in which both series vary: {extents}"

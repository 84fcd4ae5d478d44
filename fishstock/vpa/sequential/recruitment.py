"""Steps that set the last year's partial recruitment (O'Boyle 1981, section 3.4)."""

from __future__ import annotations

from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from fishstock._arrays import Array
from fishstock.data.schema import Schema
from fishstock.errors import InputError, spans, within
from fishstock.estimation.checks import Check
from fishstock.estimation.indices import rates
from fishstock.vpa.catches import along_cohorts
from fishstock.vpa.sequential.analysis import Analysis, Outcome, Run, Step, figures, per, span
from fishstock.vpa.tuning import age_indices

# Beyond this cumulative F, a cohort's size hardly depends on its terminal F (Pope 1972).
CONVERGED_F = 2.0


class Pattern(Step):
    """The base of these steps.

    Attributes:
        overrides: Values by age that replace the procedure's, as when a curve is smoothed by eye.
    """

    sets = ("partial_recruitment",)
    overrides: dict[int, PositiveFloat] = Field(default_factory=dict)

    def outcome(
        self, analysis: Analysis, run: Run, pattern: Array, detail: str, check: Check | None = None
    ) -> Outcome:
        """Scale the pattern to a peak of 1. An age for which it has no value keeps its last."""
        ages, blank = analysis.catches.ages, ~(pattern > 0)
        if blank.all():
            raise InputError("there is no catch to take a pattern from")
        # The oldest age's F is an input, so it must not set the scale.
        trusted = ~blank & ~np.isin(ages, [ages[-1], *self.overrides])
        peak = pattern[trusted if trusted.any() else ~blank].max()
        pattern = np.where(blank, run.inputs.partial_recruitment, np.minimum(pattern / peak, 1))
        for age, value in self.overrides.items():
            column = analysis.catches.columns((age, age), "overrides")
            pattern[column], blank[column] = value, False
        detail += f": {figures(pattern)}"
        if self.overrides:
            detail += f"; age {spans(self.overrides)} given"
        if blank.any():
            detail += f"; age {spans(np.array(ages)[blank])} unchanged, for want of data"
        return Outcome({"partial_recruitment": pattern}, f"{detail}.", check)


class Gear(Schema):
    """A gear's selection by true age, and its catch in the past period and in the last year."""

    selection: tuple[NonNegativeFloat, ...]
    past_catch: NonNegativeFloat = 0.0
    recent_catch: NonNegativeFloat = 0.0


class History(Pattern):
    """Historical averaging: the mean over years of F at age over that year's highest F.

    Attributes:
        years: The first and last year. By default, the latest five whose young fish have a
            cumulative F above 2, or else the first half of the series.
        gears: For a change of gear: the pattern is divided by the catch-weighted selection of
            the past, and multiplied by that of the last year.
    """

    procedure: str = "history"
    years: tuple[int, int] | None = None
    gears: tuple[Gear, ...] = ()

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches = analysis.catches
        years = self.years or converged_years(analysis, run)
        # The F = 0 that follows a cohort's last catch is a convention, not an estimate.
        yearly = np.where(catches.idle, np.nan, yearly_patterns(run))[catches.rows(years)]
        pattern = _mean(yearly)
        detail = f"partial recruitment from the mean pattern of F in {span(years)}"
        if self.gears:
            with within("gears"):
                selection = [
                    per(g.selection, catches.ages, "the true ages", "selection") for g in self.gears
                ]
                past = np.array([gear.past_catch for gear in self.gears]) @ selection
                recent = np.array([gear.recent_catch for gear in self.gears]) @ selection
                if not ((past > 0) & (recent > 0))[pattern > 0].all():
                    raise InputError(
                        "need a past_catch and a recent_catch that select every age caught"
                    )
            pattern = pattern * recent / np.where(past > 0, past, np.nan)
            detail += ", adjusted for the change of gear"
        return self.outcome(analysis, run, pattern, detail)


def _mean(rows: Array) -> Array:
    """The mean of each column's known values, or zero."""
    return np.nansum(rows, axis=0) / np.maximum(np.isfinite(rows).sum(axis=0), 1)


def yearly_patterns(run: Run) -> Array:
    """F over the year's highest, which is sought below the oldest age. NaN in an unfished year."""
    highest = run.population.f[:, :-1].max(axis=1, keepdims=True)
    return run.population.f / np.where(highest > 0, highest, np.nan)


def converged_years(analysis: Analysis, run: Run) -> tuple[int, int]:
    catches = analysis.catches
    young = slice(catches.columns(analysis.full_ages).start + 1)
    rows = np.flatnonzero((along_cohorts(run.population.f)[:-1, young] > CONVERGED_F).all(axis=1))
    if len(rows) < 3:
        return catches.years[0], catches.years[len(catches.years) // 2 - 1]
    return catches.years[max(rows[-1] - 4, 0)], catches.years[rows[-1]]


class FollowCohorts(Pattern):
    """The cohort method: a cohort's catch over its numbers, averaged over some year classes.

    Attributes:
        year_classes: By default, every cohort that is seen from the youngest age to the oldest.
        lengths: The centres of the length classes of ``samples``.
        samples: By year class, the catch's length frequency at each true age. With them the
            ratio is taken by length, and read off at the mean length of each age.
    """

    procedure: str = "follow-cohorts"
    year_classes: tuple[int, ...] = ()
    lengths: tuple[PositiveFloat, ...] = ()
    samples: dict[int, tuple[tuple[NonNegativeFloat, ...], ...]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples and (len(self.lengths) < 2 or (np.diff(self.lengths) <= 0).any()):
            raise InputError("must be given with samples, in rising order", ("lengths",))
        return self

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches = analysis.catches
        whole = range(catches.years[0] - catches.ages[0], catches.years[-1] - catches.ages[-1] + 1)
        classes = self.year_classes or tuple(self.samples) or tuple(whole)
        if not classes or not set(classes) <= set(whole):
            raise InputError(
                f"must be cohorts seen at every true age ({spans(whole) or 'there are none'})",
                ("year_classes",),
            )
        total = np.zeros(len(catches.ages))
        for born in classes:
            cells = catches.year_class(catches.cohort) == born
            numbers = run.population.numbers[cells]
            if numbers.all():
                ratio = (
                    self._by_length(born, numbers)
                    if born in self.samples
                    else catches.catch[cells] / numbers
                )
                total += ratio / ratio.max()
        detail = (
            f"partial recruitment from catch over numbers in the year classes of {spans(classes)}"
        )
        return self.outcome(analysis, run, total, detail)

    def _by_length(self, born: int, numbers: Array) -> Array:
        rows, lengths, key = self.samples[born], np.array(self.lengths), ("samples", born)
        if len(rows) != len(numbers) or any(len(r) != len(lengths) or not any(r) for r in rows):
            raise InputError(
                f"needs {len(numbers)} rows of {len(lengths)} values, each with some fish", key
            )
        sample = np.array(rows)
        mean_length = sample @ lengths / sample.sum(axis=1)
        if (np.diff(mean_length) <= 0).any():
            raise InputError("the mean length must rise with age", key)
        adjusted = sample.sum(axis=0) / np.interp(lengths, mean_length, numbers)
        return np.interp(mean_length, lengths, adjusted)


class CatchOverSurvey(Pattern):
    """Commercial catch at age over a survey's, averaged over ``years`` (by default, the last)."""

    procedure: str = "catch-over-survey"
    index: str | None = None
    years: tuple[int, int] | None = None

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches = analysis.catches
        years = self.years or (catches.years[-1], catches.years[-1])
        name, survey = survey_table(analysis, self.index)
        ratio = (catches.catch / np.where(survey > 0, survey, np.nan))[catches.rows(years)]
        ratio = ratio[(ratio > 0).any(axis=1)]
        if not len(ratio):
            raise InputError(f"'{name}' has no value above zero in {span(years)}", ("years",))
        pattern = _mean(ratio / np.nanmax(ratio, axis=1, keepdims=True))
        check = Check(
            "survey_catchability",
            "warn",
            f"The partial recruitment assumes that '{name}' catches every age equally well.",
            "A survey that misses young fish makes them look heavily fished, and so scarce.",
        )
        detail = f"partial recruitment from the catch over '{name}' in {span(years)}"
        return self.outcome(analysis, run, pattern, detail, check)


def survey_table(analysis: Analysis, name: str | None) -> tuple[str, Array]:
    """A survey on the years and true ages of the catches."""
    catches, surveys = analysis.catches, age_indices(analysis.catches.stock)
    for fleet in surveys.keys() - catches.stock.age_indices.keys():
        del surveys[fleet]
    name, index = surveys.pick(name, "a survey at age")
    table = rates(index).iloc[:, : -1 if index.plus_group else None]
    return name, table.reindex(index=list(catches.years), columns=list(catches.ages)).to_numpy()

"""The step that fits the youngest ages to a survey's year classes (O'Boyle 1981, 3.4.4)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError, spans
from fishstock.vpa.sequential.analysis import Analysis, Outcome, Run, Step, figures, span
from fishstock.vpa.sequential.recruitment import survey_table, yearly_patterns


class YearClass(Step):
    """Move the young ages' partial recruitment until their cohorts match a survey's strengths.

    A cohort's strength is the sum of its numbers at ``ages``, or at those that it has reached.
    The older cohorts give a line of the run's strength on the survey's.

    Attributes:
        ages: The ages that show a year class's strength, and whose partial recruitment is set.
        normalised: Divide each age by its mean first, so that all count equally.
        base_years: The years of that mean; by default, all that have values before the last.
        within_history: Keep each value within its range in the earlier years.
    """

    sets = ("partial_recruitment",)
    procedure: str = "year-class"
    index: str | None = None
    ages: tuple[int, int]
    normalised: bool = True
    base_years: tuple[int, int] | None = None
    within_history: bool = True

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches, held = analysis.catches, []
        name, survey = survey_table(analysis, self.index)
        columns = range(len(catches.ages))[catches.columns(self.ages)]
        inputs = run.inputs
        for column in reversed(columns):
            pattern = inputs.partial_recruitment.copy()
            pattern[column], limited = self._match(analysis, run, survey, columns, column)
            held += [catches.ages[column]] * limited
            run = analysis.settle(inputs := replace(run.inputs, partial_recruitment=pattern))
        detail = (
            f"partial recruitment at ages {span(self.ages)} from {'un' * (not self.normalised)}"
            f"normalised year-class strength in '{name}': "
            f"{figures(inputs.partial_recruitment[columns])}"
        )
        detail += f"; age {spans(held)} is held at the end of its range" if held else ""
        return Outcome({"partial_recruitment": inputs.partial_recruitment}, f"{detail}.")

    def _match(
        self, analysis: Analysis, run: Run, survey: Array, columns: range, last: int
    ) -> tuple[float, bool]:
        from scipy.optimize import brentq

        catches, ages = analysis.catches, np.arange(columns[0], last + 1)
        rows = np.arange(last - ages[0], len(catches.years))[:, None] - last + ages
        base = catches.rows(self.base_years, "base_years") if self.base_years else slice(-1)
        seen = np.isfinite(survey[base][:, ages])

        def strength(table: Array) -> Array:
            if not self.normalised:
                return table[rows, ages].sum(axis=1)
            means = np.where(seen, table[base][:, ages], 0).sum(axis=0) / np.maximum(
                seen.sum(axis=0), 1
            )
            return np.mean(table[rows, ages] / np.where(means > 0, means, np.nan), axis=1)

        x = strength(survey)
        older = np.isfinite(x) & (np.arange(len(x)) < len(x) - 1 - (columns[-1] - last))
        if not (np.isfinite(x[-1]) and catches.caught[-1, last]) or len(set(x[older])) < 3:
            raise InputError(
                f"age {catches.ages[last]} needs a catch in {catches.years[-1]}, and survey values "
                "for its cohort and for at least three older ones",
                ("ages",),
            )

        def miss(log_share: float) -> float:
            pattern = run.inputs.partial_recruitment.copy()
            pattern[last] = np.exp(log_share)
            y = strength(analysis.run(replace(run.inputs, partial_recruitment=pattern)).numbers)
            return float(y[-1] - np.polyval(np.polyfit(x[older], y[older], 1), x[-1]))

        past = yearly_patterns(run)[:-1, last]
        past = past[past > 0]
        ends = np.log([past.min(), past.max()] if self.within_history and len(past) else [1e-7, 1])
        low, high = miss(ends[0]), miss(ends[1])
        if low * high > 0:
            return float(np.exp(ends[int(low > 0)])), True
        return float(np.exp(brentq(miss, *ends, xtol=1e-10))), False

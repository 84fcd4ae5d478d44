"""Steps that tune the terminal F to an outside series (O'Boyle 1981, section 3.3)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import mean_survival
from fishstock.errors import InputError
from fishstock.estimation.checks import Check
from fishstock.estimation.indices import rates
from fishstock.vpa.backwards import Population, with_plus_group
from fishstock.vpa.sequential.analysis import Analysis, Outcome, Run, Step, span
from fishstock.vpa.tuning import Choices, age_indices

_TRIALS = np.geomspace(0.02, 3.0, 23)
_WEAK = 0.3


class Line(NamedTuple):
    intercept: float
    slope: float
    r_squared: float

    @classmethod
    def through(cls, x: Array, y: Array) -> Line:
        dx, dy = x - x.mean(), y - y.mean()
        slope = dx @ dy / (dx @ dx)
        return cls(y.mean() - slope * x.mean(), slope, slope * (dx @ dy) / max(dy @ dy, 1e-300))


class Relation(NamedTuple):
    """An outside series by year, and the quantity of a run that should follow it."""

    outside: str
    inside: str
    x: Array
    y: Callable[[Run], Array]


class Tune(Step):
    """The terminal F at which a quantity of the run best follows a straight line in a series.

    Attributes:
        index: The fleet or index. By default, the first that suits.
        last_year: Whether the last year is ``"in"`` the regression or left ``"out"``.
        criterion: ``"prediction"`` puts the last year on the line, and ``"r-squared"`` maximises
            R². By default, the first with the last year out and the second with it in.
        years: The first and last year of the regression.
        optional: If no terminal F meets the criterion, keep the earlier one and do not fail.
    """

    sets = ("terminal_f",)
    index: str | None = None
    last_year: Literal["out", "in"] = "out"
    criterion: Literal["prediction", "r-squared"] | None = None
    years: tuple[int, int] | None = None
    optional: bool = False

    def relation(self, analysis: Analysis) -> Relation:
        raise NotImplementedError

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        relation, years = self.relation(analysis), np.array(analysis.catches.years)
        predicting = self.criterion == "prediction" or (self.criterion, self.last_year) == (
            None,
            "out",
        )
        known = np.isfinite(relation.x + relation.y(run))
        used = known & ((years < years[-1]) | (self.last_year == "in"))
        if self.years is not None:
            used &= np.isin(years, years[analysis.catches.rows(self.years)])
        lack = ""
        if used.sum() < 3 or np.ptp(relation.x[used]) == 0:
            lack = f"{relation.outside} needs at least three years, with values that differ"
        elif predicting and not known[-1]:
            lack = f"{relation.outside} has no value for {years[-1]} to predict from"
        if lack and self.optional:
            return Outcome({}, f"not done: {lack}.")
        if lack:
            raise InputError(lack)

        def trial(f: float) -> tuple[Line, float, Array]:
            y = relation.y(analysis.settle(replace(run.inputs, terminal_f=f)))
            line = Line.through(relation.x[used], y[used])
            return line, y[-1] - line.intercept - line.slope * relation.x[-1], y

        lines, misses, _ = zip(*map(trial, _TRIALS), strict=True)
        r_squared = np.array([line.r_squared * np.sign(line.slope) for line in lines])
        if predicting:
            f = _root(lambda f: trial(f)[1], np.array(misses), r_squared)
        else:
            f = _peak(lambda f: trial(f)[0].r_squared, r_squared)
        aim = f"puts {years[-1]} on the line" if predicting else "maximises R²"
        subject = f"{relation.inside} against {relation.outside}, last year {self.last_year}"
        profile = pd.DataFrame({"terminal_f": _TRIALS, "r_squared": np.abs(r_squared)})
        if f is None:
            message = f"No terminal F from {_TRIALS[0]:g} to {_TRIALS[-1]:g} {aim} for {subject}."
            remedy = "Tune to another series or by the other criterion, or give terminal_f."
            check = Check("tuning", "warn" if self.optional else "fail", message, remedy)
            return Outcome({}, f"{message} It is unchanged.", check, {"tuning_profile": profile})
        line, _, y = trial(f)
        fitted = line.intercept + line.slope * relation.x
        points = {"year": years, "series": relation.x, "estimate": y, "line": fitted, "used": used}
        labels = {"series_name": relation.outside, "estimate_name": relation.inside}
        return Outcome(
            {"terminal_f": f},
            f"{subject}: terminal F {f:.3g} {aim} (intercept {line.intercept:.3g}, slope "
            f"{line.slope:.3g}, R² {line.r_squared:.3f}).",
            _strength(line, relation.outside),
            {
                "tuning": pd.DataFrame(points | labels)[known].reset_index(drop=True),
                "tuning_profile": profile,
            },
        )


def _root(miss: Callable[[float], float], misses: Array, r_squared: Array) -> float | None:
    """Of several roots, the one whose line fits best."""
    from scipy.optimize import brentq

    crossings = np.flatnonzero(misses[:-1] * misses[1:] <= 0)
    if not len(crossings):
        return None
    best = crossings[np.argmax(r_squared[crossings])]
    return float(brentq(miss, _TRIALS[best], _TRIALS[best + 1], xtol=1e-8))


def _peak(r_squared_at: Callable[[float], float], r_squared: Array) -> float | None:
    from scipy.optimize import minimize_scalar

    best = int(np.argmax(r_squared))
    if best in (0, len(_TRIALS) - 1) or r_squared[best] <= 0:
        return None
    bounds = _TRIALS[best - 1], _TRIALS[best + 1]
    return float(
        minimize_scalar(lambda f: -r_squared_at(f), bounds=bounds, options={"xatol": 1e-7}).x
    )


def _strength(line: Line, series: str) -> Check:
    if line.slope > 0 and line.r_squared >= _WEAK:
        return Check("tuning", "pass", f"The run follows {series}, with R² {line.r_squared:.2f}.")
    return Check(
        "tuning",
        "warn",
        f"The run hardly follows {series} (slope {line.slope:.2g}, R² {line.r_squared:.2f}), so "
        "the tuned terminal F means little.",
        "Tune to another series, or try a range of terminal F.",
    )


def _by_year(series: pd.Series[float], stock: Stock) -> Array:
    return series.reindex(list(stock.years)).to_numpy()


def efforts(stock: Stock) -> Choices[pd.Series[float]]:
    """Each fleet's effort."""
    return Choices({k: f.effort for k, f in stock.fleets.items() if f.effort is not None})


def catch_rates(stock: Stock) -> Choices[pd.Series[float]]:
    """The indices of exploitable biomass, then each fleet's catch over its effort."""
    found = Choices[pd.Series]()
    for name, index in stock.indices.items():
        if index.measures == "exploitable_biomass":
            found[name] = index.values.set_axis(index.values.index + index.lag)
    for name, effort in efforts(stock).items():
        if (catch := stock.fleets[name].catch) is not None:
            found.setdefault(name, catch / effort.where(effort > 0))
    return found


class TuneEffort(Tune):
    """Mean F at the fully recruited ``ages`` against effort, ``weighted`` by numbers or not."""

    procedure: str = "tune-effort"
    ages: tuple[int, int] | None = None
    weighted: bool = True

    def relation(self, analysis: Analysis) -> Relation:
        stock, ages = analysis.catches.stock, self.ages or analysis.full_ages
        name, effort = efforts(stock).pick(self.index, "a fleet with an effort")
        columns = analysis.catches.columns(ages)
        return Relation(
            f"the effort of '{name}'",
            f"mean F at ages {span(ages)}",
            _by_year(effort, stock),
            lambda run: analysis.mean_f(run.population, columns, weighted=self.weighted),
        )


class TuneCpue(Tune):
    """Fishable biomass, Σ N e^(−Z/2) × catch weight × F / the year's highest F, against CPUE."""

    procedure: str = "tune-cpue"

    def relation(self, analysis: Analysis) -> Relation:
        catches, stock = analysis.catches, analysis.catches.stock
        name, cpue = catch_rates(stock).pick(self.index, "a CPUE, or a fleet's catch and effort")
        weight = stock.array("catch_weight") * stock.units.mass_factor

        def fishable(run: Run) -> Array:
            numbers, f = whole(analysis, run)
            highest = np.where(f.any(axis=1), f.max(axis=1), np.nan)
            return (
                np.sum(numbers * np.exp(-(f + catches.every_m) / 2) * weight * f, axis=1) / highest
            )

        return Relation(
            f"the CPUE of '{name}'", "fishable biomass", _by_year(cpue, stock), fishable
        )


class TuneSurvey(Tune):
    """Numbers at the fully recruited ``ages`` against a survey's.

    Attributes:
        timing: The numbers at the time of the ``"survey"``, at the ``"start"`` of its year, or at
            the ``"end"``, which is the same cohorts a year older.
    """

    procedure: str = "tune-survey"
    ages: tuple[int, int] | None = None
    timing: Literal["survey", "start", "end"] = "survey"

    def relation(self, analysis: Analysis) -> Relation:
        catches, ages = analysis.catches, self.ages or analysis.full_ages
        name, index = age_indices(catches.stock).pick(self.index, "an index at age")
        columns = catches.columns(ages)
        table = rates(index).iloc[:, : -1 if index.plus_group else None]
        total = table.reindex(columns=list(catches.ages[columns])).sum(axis=1, skipna=False)
        timing = {"survey": index.timing, "start": (0.0, 0.0), "end": (1.0, 1.0)}[self.timing]

        def numbers(run: Run) -> Array:
            alive = run.population.numbers * mean_survival(run.population.f + catches.m, *timing)
            return alive[:, columns].sum(axis=1)

        return Relation(
            f"'{name}' at ages {span(ages)}", "numbers", _by_year(total, catches.stock), numbers
        )


def whole(analysis: Analysis, run: Run) -> Population:
    """A run with its plus group, which shares the input F of the oldest true age."""
    catches, f = analysis.catches, run.inputs.oldest_column
    if catches.stock.plus_group and f[-1] == 0 and catches.every_catch[-1, -1] > 0:
        raise InputError(
            "cannot be zero at the oldest true age, as the plus group shares its F",
            ("partial_recruitment",),
        )
    return with_plus_group(catches, run.population, f, catches.every_m[:, -1])

"""Steps that set inputs from the catches alone (O'Boyle 1981, section 3.2; Bergh 1986, 3.13)."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, PositiveFloat, PositiveInt

from fishstock._arrays import Array
from fishstock.errors import InputError, spans
from fishstock.estimation.checks import Check
from fishstock.vpa.backwards import Population
from fishstock.vpa.catch_curves.estimators import Estimator
from fishstock.vpa.catch_curves.stocks import curves
from fishstock.vpa.catches import Catches
from fishstock.vpa.fixed_point import fixed_point
from fishstock.vpa.sequential.analysis import (
    MOST_F,
    Analysis,
    Outcome,
    Run,
    Step,
    figures,
    inside,
    per,
    renewed,
    span,
)


def _rates(given: Any) -> float | tuple[float, ...]:
    several = isinstance(given, list | tuple | np.ndarray)
    values = list(given) if several else [given]
    numbers = all(
        issubclass(kind, int | float | np.number) and kind is not bool
        for kind in set(map(type, values))
    )
    if not numbers or not all(0 <= v <= MOST_F for v in values) or not any(values):
        raise InputError(
            f"must be a number above 0 and at most {MOST_F:g}, or a list of them, not {given!r}"
        )
    return tuple(map(float, values)) if several else float(given)


Rates: TypeAlias = Annotated[
    float | tuple[float, ...], PlainValidator(_rates), PlainSerializer(lambda rates: rates)
]


class Given(Step):
    """Inputs chosen by the user.

    Attributes:
        terminal_f: Fully recruited F in the last year, or a list of F by true age.
        partial_recruitment: By true age.
        oldest_f: One number, or a list by year. It ends any rule for the oldest age.
    """

    sets = ("terminal_f", "partial_recruitment", "oldest_f")
    procedure: str = "given"
    terminal_f: Rates | None = None
    partial_recruitment: Rates | None = None
    oldest_f: Rates | None = None

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        changes = self.inputs(analysis.catches)
        return Outcome(changes, described({k: changes[k] for k in changes.keys() - analysis.fixed}))

    def inputs(self, catches: Catches) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if self.partial_recruitment is not None:
            key = "partial_recruitment"
            changes[key] = per(self.partial_recruitment, catches.ages, "the true ages", key)
        if isinstance(self.terminal_f, tuple):
            if changes:
                raise InputError(
                    "must be one number if there is a partial_recruitment", ("terminal_f",)
                )
            f = per(self.terminal_f, catches.ages, "the true ages", "terminal_f")
            changes = {"terminal_f": float(f.max()), "partial_recruitment": f / f.max()}
        elif self.terminal_f is not None:
            changes["terminal_f"] = self.terminal_f
        if self.oldest_f is not None:
            changes |= {
                "oldest_f": per(self.oldest_f, catches.years, "years", "oldest_f"),
                "rule": None,
            }
            if not changes["oldest_f"].all():
                raise InputError("must be above zero in every year", ("oldest_f",))
        return changes


def described(inputs: dict[str, Any]) -> str:
    """Inputs in words."""
    parts = []
    if "terminal_f" in inputs:
        parts.append(f"terminal F {inputs['terminal_f']:.3g}")
    if "partial_recruitment" in inputs:
        parts.append(f"partial recruitment {figures(inputs['partial_recruitment'])}")
    if "oldest_f" in inputs:
        parts.append(f"oldest-age F {_range(inputs['oldest_f'])}")
    return "; ".join(parts) + "." if parts else "nothing."


def _range(values: Array) -> str:
    return f"{values.min():.3g}" + f" to {values.max():.3g}" * bool(np.ptp(values) > 0)


class CatchCurve(Step):
    """F = Z − M in each year from catch curves, for the terminal and the oldest-age F.

    Attributes:
        ages: The fully recruited ages.
        last_years: The terminal F is the mean of this many years.
        sample_size: The fish aged in a year, for Chapman-Robson.
        index: The fleet or index at age, for Paloheimo.
    """

    sets = ("terminal_f", "oldest_f")
    procedure: str = "catch-curve"
    estimator: Estimator = "regression"
    ages: tuple[int, int] | None = None
    last_years: PositiveInt = 1
    sample_size: PositiveFloat | None = None
    index: str | None = None

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches, ages = analysis.catches, self.ages or analysis.full_ages
        if self.ages is None and ages[0] == ages[1]:
            ages = (ages[0], ages[0] + 1)
        table, _ = curves(
            catches.stock,
            self.estimator,
            catches.columns(ages),
            sample_size=self.sample_size,
            index=self.index,
        )
        f = table["f"].where(table["f"] > 0).reindex(list(catches.years))
        detail = f"F = Z − M by {self.estimator} at ages {span(ages)}"
        if f.isna().all():
            f = f.fillna(catches.m.mean() or 0.2)
            detail += f" is never above zero, so F = {f.iloc[0]:.3g} is assumed"
        elif f.isna().any():
            detail += f" (no usable value in {spans(f.index[f.isna()])}: the last known is used)"
        by_year = np.minimum(f.ffill().bfill().to_numpy(), MOST_F / 2)
        changes = {
            "terminal_f": float(by_year[-self.last_years :].mean()),
            "oldest_f": by_year * (run.inputs.partial_recruitment[-1] or 1.0),
        }
        shown = {name: changes[name] for name in changes.keys() - analysis.fixed}
        return Outcome({**changes, "rule": None}, f"{detail}: {described(shown)}")


class IterateOldest(Step):
    """Set the oldest-age F to ``ratio`` × the mean F at ``ages``, in this run and all later ones.

    Attributes:
        ages: By default, in each year, the three oldest ages whose F is back-calculated.
        weighted: Whether the mean is weighted by the numbers in the sea.
    """

    sets = ("oldest_f",)
    procedure: str = "iterate-oldest"
    ages: tuple[int, int] | None = None
    ratio: Annotated[float, Field(gt=0, le=10)] = 1.0
    weighted: bool = True

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches = analysis.catches
        cells: slice | Array
        if self.ages is None:
            cells, ages = catches.oldest_found, "the three oldest back-calculated ages"
        elif self.ages[0] == catches.ages[-1]:
            raise InputError("must include an age below the oldest", ("ages",))
        else:
            cells, ages = catches.columns(self.ages), f"ages {span(self.ages)}"

        def rule(population: Population) -> Array:
            return self.ratio * analysis.mean_f(population, cells, weighted=self.weighted)

        settled = analysis.settle(replace(run.inputs, rule=rule))
        return Outcome(
            {"oldest_f": settled.inputs.oldest_f, "rule": rule},
            f"oldest-age F = {self.ratio:.3g} × the {'numbers-weighted ' * self.weighted}mean F at "
            f"{ages}, from here on: {_range(settled.inputs.oldest_f)} after "
            f"{settled.iterations} runs.",
        )


class Average(Step):
    """Bergh's rule: each terminal F is the mean of its neighbours, iterated until that holds.

    Attributes:
        years: F in the last year is the mean at that age over this many earlier years.
        ages: F at the oldest age is the mean in that year over this many younger ages.
    """

    sets = ("terminal_f", "partial_recruitment", "oldest_f")
    procedure: str = "average"
    years: PositiveInt = 3
    ages: PositiveInt = 3

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        catches, fixed, start = analysis.catches, analysis.fixed, run.inputs
        (rows, columns), earlier = catches.shape, slice(-1 - self.years, -1)
        for key, count, most in (("years", self.years, rows), ("ages", self.ages, columns)):
            if count >= most:
                raise InputError(f"must be at most {most - 1} for this stock", (key,))
        rule = partial(analysis.mean_f, cells=slice(-1 - self.ages, -1), weighted=False)
        counts = catches.caught[earlier].sum(axis=0)

        def inputs(x: Array) -> dict[str, Any]:
            f = np.exp(x[rows:])
            found = {
                "oldest_f": np.exp(x[:rows]),
                "terminal_f": f.max(),
                "partial_recruitment": f / f.max(),
            }
            return {name: value for name, value in found.items() if name not in fixed}

        def update(x: Array) -> Array:
            population = analysis.run(replace(start, **inputs(x)))
            last = population.f[earlier].sum(axis=0) / np.where(counts > 0, counts, np.nan)
            oldest = rule(population)
            last[-1] = last[-1] if np.isnan(oldest[-1]) else oldest[-1]
            return renewed(x, np.concatenate([oldest, last]))

        first = np.concatenate([start.oldest_f, start.last_year_f])
        found = fixed_point(update, renewed(first, first), tolerance=1e-9)
        changes = inputs(found.x)
        check = None
        if not (found.converged and inside(found.x)):
            check = Check(
                "averaging",
                "fail",
                "The averaging rule did not settle at an F above zero.",
                "Average over other years or ages, or give terminal_f.",
            )
        detail = (
            f"each terminal F is the mean of {self.years} earlier years or {self.ages} younger "
            f"ages; after {found.iterations} runs, {described(changes)}"
        )
        return Outcome({**changes, "rule": rule}, detail, check)

"""The inputs of a back-calculation, runs from them, and the base of the steps that set them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.schema import Schema
from fishstock.dynamics.cohorts import numbers_from_catch, numbers_from_whole_catch
from fishstock.errors import InputError
from fishstock.estimation.checks import Check
from fishstock.vpa.backwards import Equation, Population, back_calculate
from fishstock.vpa.catches import Catches
from fishstock.vpa.fixed_point import fixed_point

# Iterated inputs stay within these, so that a rule that runs away is caught and reported.
LEAST_F, MOST_F = 1e-6, 10.0


@dataclass(frozen=True)
class Inputs:
    """What a run starts from.

    Attributes:
        terminal_f: Fully recruited F in the last year.
        partial_recruitment: The share of it that each true age bears.
        oldest_f: F at the oldest true age, by year. In the last year the two above prevail.
        rule: Gives the oldest-age F from a run, NaN where it cannot. Once a step has set it,
            every later run is iterated until it holds.
    """

    terminal_f: float
    partial_recruitment: Array
    oldest_f: Array
    rule: Callable[[Population], Array] | None = None

    @property
    def last_year_f(self) -> Array:
        return self.terminal_f * self.partial_recruitment

    @property
    def oldest_column(self) -> Array:
        return np.append(self.oldest_f[:-1], self.last_year_f[-1])


class Run(NamedTuple):
    inputs: Inputs
    population: Population
    iterations: int = 1
    converged: bool = True


@dataclass(frozen=True)
class Analysis:
    """What stays the same from run to run.

    Attributes:
        complete: Whether the oldest catch of a cohort includes all its later catches.
        full_ages: The fully recruited ages, for steps that name none of their own.
        fixed: The inputs that the user gave, which no step may change.
        known: A mask of cells, with their values, that some other method has already estimated.
    """

    catches: Catches
    equation: Equation
    full_ages: tuple[int, int]
    complete: bool = False
    fixed: frozenset[str] = frozenset()
    known: tuple[Array, Population] | None = None

    def run(self, inputs: Inputs) -> Population:
        """One back-calculation. A cohort takes its F from the edge at which it ends."""
        catches, start = self.catches, self.catches.last_caught
        ends_old = catches.cohort < len(catches.years) - 1
        f = np.where(ends_old, inputs.oldest_f[:, None], inputs.last_year_f)
        if self.known is not None:
            start = start & ~np.isin(catches.cohort, catches.cohort[self.known[0]])
        if (unfished := start & (f <= 0)).any():
            raise InputError(
                f"there is a catch at {catches.cells(unfished)}, so F there cannot be zero",
                ("partial_recruitment",),
            )
        f = np.where(start, f, 1.0)
        numbers = numbers_from_catch(catches.catch, f, catches.m)
        if self.complete:
            numbers[:, -1] = numbers_from_whole_catch(catches.catch, f, catches.m)[:, -1]
        if self.known is not None:
            mask, given = self.known
            start = start | mask
            numbers, f = np.where(mask, given.numbers, numbers), np.where(mask, given.f, f)
        return back_calculate(catches, self.equation, start, Population(numbers, f))

    def settle(self, inputs: Inputs) -> Run:
        """Run, and run again until the oldest-age F obeys the rule in force."""
        rule = inputs.rule
        if rule is None:
            return Run(inputs, self.run(inputs))

        def update(x: Array) -> Array:
            return renewed(x, rule(self.run(replace(inputs, oldest_f=np.exp(x)))))

        found = fixed_point(update, np.log(inputs.oldest_f), tolerance=1e-9, most=400)
        inputs = replace(inputs, oldest_f=np.exp(found.x))
        return Run(inputs, self.run(inputs), found.iterations, found.converged and inside(found.x))

    def mean_f(
        self, population: Population, cells: slice | Array, *, weighted: bool = True
    ) -> Array:
        """By year, over columns or a mask, less the cells with no catch; NaN if none is left."""
        columns, mask = (cells, True) if isinstance(cells, slice) else (slice(None), cells)
        weights = (self.catches.caught & mask) * (population.numbers if weighted else 1.0)
        total = weights[:, columns].sum(axis=1)
        return (weights * population.f)[:, columns].sum(axis=1) / np.where(total > 0, total, np.nan)


def renewed(log_f: Array, f: Array) -> Array:
    """The log of a new F, or the old where there is none."""
    return np.where(np.isnan(f), log_f, np.log(np.clip(f, LEAST_F, MOST_F)))


def inside(log_f: Array) -> bool:
    """Whether an iteration stopped short of the limits on F."""
    return bool(((log_f > np.log(2 * LEAST_F)) & (log_f < np.log(0.99 * MOST_F))).all())


@dataclass(frozen=True)
class Outcome:
    """What a step did: the inputs that it changed, and how, in words."""

    changes: Mapping[str, Any]
    detail: str
    check: Check | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class Step(Schema):
    """One procedure that sets some of the inputs."""

    sets: ClassVar[tuple[str, ...]]
    procedure: str

    def apply(self, analysis: Analysis, run: Run) -> Outcome:
        raise NotImplementedError


def per(values: float | tuple[float, ...], labels: range, kind: str, key: str) -> Array:
    """One value for each year or age, from a number or a list."""
    if isinstance(values, tuple) and len(values) != len(labels):
        raise InputError(
            f"has {len(values)} values, but {kind} {labels[0]}-{labels[-1]} need {len(labels)}",
            (key,),
        )
    return np.full(len(labels), values, float)


def figures(values: Array) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def span(ends: tuple[int, int]) -> str:
    return str(ends[0]) if ends[0] == ends[1] else f"{ends[0]}-{ends[1]}"

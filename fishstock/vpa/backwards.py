"""Work back along every cohort from a cell in which its size is known."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from fishstock._arrays import Array
from fishstock.dynamics.catch import TINY
from fishstock.dynamics.cohorts import F_FROM_SURVIVORS, mean_time_alive, numbers_from_catch
from fishstock.vpa.catches import Catches

Equation: TypeAlias = Literal["pope", "baranov"]


class Population(NamedTuple):
    """Numbers at the start of the year and instantaneous F, years by ages."""

    numbers: Array
    f: Array


def back_calculate(
    catches: Catches, equation: Equation, known: Array, seed: Population
) -> Population:
    """Fill in the table from the cells marked ``known``, whose values are in ``seed``.

    Cells with no catch after a cohort's last known one lose fish only to M.
    """
    solve, m = F_FROM_SURVIVORS[equation], catches.m
    numbers, f = np.where(known, seed.numbers, 0.0), np.where(known, seed.f, 0.0)
    unknown = ~known
    catch = catches.catch * unknown
    for age in range(catches.shape[1] - 2, -1, -1):
        survivors = numbers[1:, age + 1] * unknown[:-1, age]
        step = solve(survivors + TINY, catch[:-1, age], m[:-1, age])
        f[:-1, age] += step
        numbers[:-1, age] += survivors * np.exp(step + m[:-1, age])
    idle = catches.idle & unknown
    for age in np.flatnonzero(idle[1:, 1:].any(axis=0)).tolist():
        survivors = numbers[:-1, age] * np.exp(-f[:-1, age] - m[:-1, age])
        numbers[1:, age + 1] = np.where(idle[1:, age + 1], survivors, numbers[1:, age + 1])
    return Population(numbers, f)


def with_plus_group(catches: Catches, true: Population, f: Array, m: Array) -> Population:
    """Add any plus group, whose size comes from each year's own catch at the F and M given."""
    if not catches.stock.plus_group:
        return true
    catch = catches.every_catch[:, -1]
    numbers = numbers_from_catch(catch, np.maximum(f, TINY), m)
    return Population(
        np.concatenate([true.numbers, numbers[:, None]], axis=1),
        np.concatenate([true.f, f[:, None]], axis=1),
    )


def sensitivities(
    catches: Catches, equation: Equation, population: Population, *, complete: bool = False
) -> tuple[Array, Array]:
    """The elasticities of N in every cell to its cohort's terminal F, and to M at every age.

    They are exact derivatives, d ln N / d ln F and d ln N / d ln M with terminal F held fixed.
    """
    f, m, start = population.f, catches.m, catches.last_caught
    time = mean_time_alive(f + m)
    first = np.stack([f * time - 1, m * time])
    if complete:
        share = m[:, -1] / (f[:, -1] + m[:, -1] + TINY)
        first[:, :, -1] = -share, share
    if equation == "pope":
        carried = np.exp(-f)
        added = m * (1 + carried) / 2
    else:
        carried = 1 - f / (1 + f * (1 - time))
        added = m * (1 - (1 - carried) * (1 - time))
    inner = ~start & ~catches.idle
    slopes, carried = first * start, carried * inner
    slopes[1] += added * inner
    for age in range(catches.shape[1] - 2, -1, -1):
        slopes[:, :-1, age] += carried[:-1, age] * slopes[:, 1:, age + 1]
    for age in np.flatnonzero(catches.idle[1:, 1:].any(axis=0)).tolist():
        alive = catches.idle[1:, age + 1] & (population.numbers[1:, age + 1] > 0)
        after = slopes[:, :-1, age] - np.stack([f[:-1, age], m[:-1, age]])
        slopes[:, 1:, age + 1] += alive * after
    return slopes[0], slopes[1]

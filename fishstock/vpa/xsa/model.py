"""One XSA iteration: from each cohort's survivors to a new estimate of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import TINY, mean_survival
from fishstock.dynamics.cohorts import baranov_f, numbers_from_catch, pope_f
from fishstock.errors import within
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import Catches, along_cohorts
from fishstock.vpa.xsa.series import Series
from fishstock.vpa.xsa.settings import Settings

_LEAST_SE = 1e-6


class Calibration(NamedTuple):
    """Log numbers = intercept + slope × log index at 1 January, by series."""

    intercept: Array
    slope: Array
    residual: Array
    """By value: the log numbers that it suggests, less those of the back-calculation."""
    se: Array
    """By value, before the minimum is applied."""


class Estimates(NamedTuple):
    """Estimates of log survivors of one kind."""

    cohort: Array
    value: Array
    weight: Array


class State(NamedTuple):
    population: Population
    calibration: Calibration
    estimates: dict[str, Estimates]
    log_survivors: Array
    """The weighted mean of the estimates, which the next iteration starts from."""


class Model:
    """The data of an XSA, arranged so that an iteration is a few array operations."""

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.settings = settings
        self.catches = catches = Catches(stock)
        with within("xsa"):
            self.series = series = Series(catches, settings)
        self.count = len(catches.end[0])
        self.seen = np.bincount(series.cohort, minlength=self.count) > 0
        self.absent = ~self.seen & (np.bincount(catches.cohort.ravel(), catches.catch.ravel()) == 0)
        self.start = np.log(np.maximum(catches.catch[catches.end], 1.0))
        self.notes = [*catches.notes, *series.notes, *catches.zero_notes(~self.seen)]
        # Pope's numbers are linear in the survivors: N = survivors × growth + catches raised by M.
        self._cumulative_m = along_cohorts(catches.m)
        self._growth = np.exp(self._cumulative_m - catches.m)
        raised = catches.catch * np.exp(catches.m / 2 - self._cumulative_m)
        self._raised = (along_cohorts(raised) - raised) * self._growth
        self._arrange_shrinkage(~self.seen)

    def shrink_loose_cohorts(self) -> bool:
        """Shrink the cohorts with no catch in their last cell too. False if there are none."""
        catches = self.catches
        loose = catches.last_caught & (self.seen & catches.idle[catches.end])[catches.cohort]
        if not (self.settings.shrink_f and loose.any()):
            return False
        self._arrange_shrinkage(np.ones(self.count, bool))
        self.notes.append(
            "With no F shrinkage for cohorts whose last cell has no catch, as in FLXSA, there is "
            f"no finite solution. They are shrunk at their last catch ({catches.cells(loose)}). "
            "A younger plus group avoids such cells."
        )
        return True

    def _arrange_shrinkage(self, at_last_catch: Array) -> None:
        """Find the cell at which each cohort is shrunk, and the cells of its mean F."""
        catches, settings = self.catches, self.settings
        shrunk = at_last_catch[catches.cohort]
        if settings.shrink_f:
            shrunk |= catches.at_ends(self.seen)
        elif (unseen := ~self.seen & ~self.absent).any():
            self.notes.append(
                f"No index sees the cohort of {catches.cells(catches.at_ends(unseen))}, so F "
                "shrinkage alone sets its size, although shrink_f is off."
            )
        rows, columns = np.nonzero(shrunk & catches.last_caught)
        cohort = catches.cohort[rows, columns]
        by_age = ((cohort < len(catches.years)) & (columns > 0))[:, None]
        back = np.arange(
            1, min(max(settings.shrink_years, settings.shrink_ages), max(catches.shape)) + 1
        )
        near_rows, near_columns = rows[:, None] - back * ~by_age, columns[:, None] - back * by_age
        inside = (near_rows >= 0) & (near_columns >= 0)
        inside &= back <= np.where(by_age, settings.shrink_ages, settings.shrink_years)
        window = (near_rows * catches.shape[1] + near_columns) * inside
        inside &= catches.caught.ravel()[window]
        has = inside.any(axis=1)
        self._shrunk, self._window = cohort[has], window[has]
        self._shares = inside[has] / inside[has].sum(axis=1, keepdims=True)
        cells = rows[has], columns[has]
        self._last = catches.catch[cells], catches.m[cells], self._cumulative_m[cells]
        recruits = self.series.power_columns * settings.shrink_population
        self._recruits = self.count - 1 - np.arange(recruits)
        self.absent[self._recruits] = False
        self.guessed = ~self.seen & ~self.absent
        self.guessed[[*self._shrunk, *self._recruits]] = False
        # With nothing to go on, a cohort's last catch is taken to leave as many fish as it took.
        last_catch = np.bincount(
            catches.cohort.ravel(), (catches.catch * catches.last_caught).ravel()
        )
        self.start[self.guessed] = np.log(last_catch[self.guessed])

    def population(self, log_survivors: Array) -> Population:
        catches, survivors = self.catches, np.exp(log_survivors)
        if self.settings.catch_equation == "pope":
            left = survivors[catches.cohort] * self._growth + self._raised
            f = pope_f(left, catches.catch, catches.m)
            return Population(left * np.exp(f + catches.m), f)
        numbers, f = np.empty(catches.shape), np.empty(catches.shape)
        left = survivors[: len(numbers)].copy()
        for column in range(catches.shape[1] - 1, -1, -1):
            left[-1] = survivors[catches.cohort[-1, column]]
            f[:, column] = baranov_f(left, catches.catch[:, column], catches.m[:, column])
            numbers[:, column] = left * np.exp(f[:, column] + catches.m[:, column])
            left[:-1] = numbers[1:, column]
        return Population(numbers, f)

    def iterate(self, log_survivors: Array, *, power: bool = True) -> State:
        series, settings = self.series, self.settings
        population = self.population(log_survivors)
        cells, own = series.cells, log_survivors[series.cohort]
        log_numbers = np.log(population.numbers.take(cells))
        z = population.f.take(cells) + self.catches.m.take(cells)
        alive = [
            mean_survival(z[at], *p.timing)
            for p, at in zip(series.used, series.slices, strict=True)
        ]
        line = self._calibrate(
            series.log_values - np.log(np.concatenate(alive)), log_numbers, power
        )
        cumulative_f = log_numbers - own - self._cumulative_m.take(cells)
        se = np.maximum(line.se, max(settings.min_se, _LEAST_SE))
        weight = series.weights * np.exp(-cumulative_f) / se**2
        estimates = {
            "index": Estimates(series.cohort, own + line.residual, weight),
            "f_shrinkage": self._shrink_f(population.f),
        }
        if len(self._recruits):
            estimates["population_shrinkage"] = self._shrink_population(population.numbers)
        cohort, value, weight = map(np.concatenate, zip(*estimates.values(), strict=True))
        total = np.bincount(cohort, weight, self.count)
        mean = np.bincount(cohort, weight * value, self.count) / (total + TINY)
        return State(population, line, estimates, np.where(total > 0, mean, log_survivors))

    def _calibrate(self, u: Array, n: Array, power: bool) -> Calibration:
        series = self.series
        of, total = series.of, series.total_weight
        intercept, slope = series.mean(n - u)[series.lender], np.ones(len(total))
        freedom, leverage = total - 1, np.zeros(1)
        if power and series.power.any():
            mean_u, mean_n = series.mean(u), series.mean(n)
            du, dn = u - mean_u[of], n - mean_n[of]
            slope = np.where(series.power, series.sum(dn * dn) / series.sum(dn * du), 1.0)
            intercept = np.where(series.power, mean_n - slope * mean_u, intercept)
            freedom = freedom - series.power
            leverage = np.where(series.power[of], du**2 / series.sum(du * du)[of], 0.0)
        residual = intercept[of] + slope[of] * u - n
        variance = (series.sum(residual**2) / freedom)[of] * ((1 + 1 / total)[of] + leverage)
        return Calibration(intercept, slope, residual, np.sqrt(variance))

    def _shrink_f(self, f: Array) -> Estimates:
        catch, m, cumulative_m = self._last
        mean_f = (f.take(self._window) * self._shares).sum(axis=1)
        value = np.log(numbers_from_catch(catch, mean_f, m)) - mean_f - cumulative_m
        return Estimates(self._shrunk, value, np.full(len(value), self.settings.shrink_se**-2))

    def _shrink_population(self, numbers: Array) -> Estimates:
        columns = slice(1, len(self._recruits) + 1)
        weights = self.series.year_weights[:, None] * ~self.absent[self.catches.cohort[:, columns]]
        logs, total = np.log(numbers[:, columns]), weights.sum(axis=0)
        mean = (weights * logs).sum(axis=0) / total
        variance = (weights * (logs - mean) ** 2).sum(axis=0) / (total - 1)
        return Estimates(self._recruits, mean, 1 / np.maximum(variance, _LEAST_SE**2))

"""An age-structured population, stepped through time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import CatchEquation, Exposure, over_ages, total_rate, weighted_sum
from fishstock.dynamics.recruitment import StockRecruit
from fishstock.dynamics.survival import grow_older


def spawners(
    weight: Array, m: Array, f: Real, f_before: Array | None = None, m_before: Array | None = None
) -> Array:
    """Spawning biomass per fish alive at the start of the year, by age.

    It is ``weight`` × exp(−p_F F − p_M M), where ``weight`` includes maturity, F and M are
    instantaneous, and p is the share of each that precedes spawning.
    """
    if m_before is not None:
        weight = weight * np.exp(-m_before * m)
    return weight if f_before is None else weight * np.exp(-f_before * f)


@dataclass(frozen=True, eq=False)
class Schedule:
    """One year's biology and gear. Without spawning times, fish spawn as the year begins."""

    natural_mortality: Array
    """Instantaneous, by age."""
    spawning_weight: Array
    """Maturity × weight at the start of the year, by age."""
    selectivity: Array
    """By fleet and age."""
    selected_weight: Array
    """Selectivity × the mean weight of a caught fish, by fleet and age."""
    f_before_spawning: Array | None = None
    """The share of the year's fishing mortality that precedes spawning, by age."""
    m_before_spawning: Array | None = None
    """The same for natural mortality."""

    def __iter__(self) -> Iterator[Array]:
        """The arrays that it holds, so that ``Schedule(*(part[i] for part in s))`` picks a row."""
        yield from (self.natural_mortality, self.spawning_weight)
        yield from (self.selectivity, self.selected_weight)
        if self.f_before_spawning is not None or self.m_before_spawning is not None:
            for share in (self.f_before_spawning, self.m_before_spawning):
                yield np.zeros(self.natural_mortality.shape) if share is None else share

    def spawners(self, fishing_mortality: Real = 0.0) -> Array:
        """Spawning biomass per fish alive at the start of the year, by age."""
        timing = self.f_before_spawning, self.m_before_spawning
        return spawners(self.spawning_weight, self.natural_mortality, fishing_mortality, *timing)

    def spawning_biomass(self, numbers: Array, fishing_mortality: Real = 0.0) -> Array:
        """At spawning time, from numbers at the start of the year and the year's F at age."""
        return weighted_sum(numbers, self.spawners(fishing_mortality))


class Season(NamedTuple):
    """The outcome of one year's fishing."""

    numbers: Array
    """At age, when fishing began."""
    rate: Array
    """By fleet, at a selectivity of one: a proportion (Pope) or instantaneous (Baranov)."""
    catch: Array
    """In mass, by fleet. Less than was asked for where the harvest limit binds."""
    available: Array
    """The numbers at age that the rates apply to."""
    survivors: Array
    """Numbers at age at the end of the year."""
    exposure: Exposure


@dataclass(frozen=True)
class Dynamics:
    """The rules that hold in every year.

    Attributes:
        stock_recruit: Recruits from spawning biomass.
        catch_equation: ``POPE`` or ``BARANOV``.
        recruit_age: The first age. Recruits come from the spawners of that many years before.
        plus_group: Whether the last age keeps its survivors.
        harvest_limit: The largest share of any age that a year's fishing may remove.
    """

    stock_recruit: StockRecruit
    catch_equation: CatchEquation
    recruit_age: int = 0
    plus_group: bool = True
    harvest_limit: float = 0.95

    def fish_at(self, rate: Array, numbers: Array, schedule: Schedule) -> Season:
        """Fish ``numbers`` at a given rate for each fleet."""
        exposure = self.catch_equation.expose(
            total_rate(rate, schedule.selectivity), schedule.natural_mortality, self.harvest_limit
        )
        available = numbers * exposure.available
        catch = rate * over_ages(schedule.selected_weight, available * exposure.allowed)
        return Season(numbers, rate, catch, available, numbers * exposure.survival, exposure)

    def take(
        self, catch: Array, numbers: Array, schedule: Schedule, given_rate: Array | None = None
    ) -> Season:
        """Take each fleet's ``catch`` in mass, as far as the harvest limit allows.

        A fleet whose ``catch`` is zero may fish at a ``given_rate`` instead.
        """
        m = schedule.natural_mortality
        if given_rate is not None:
            m = self.catch_equation.beside(m, total_rate(given_rate, schedule.selectivity))
        rate = self.catch_equation.solve(
            catch,
            schedule.selected_weight * numbers[..., None, :],
            schedule.selectivity,
            m,
            self.harvest_limit,
        )
        return self.fish_at(rate if given_rate is None else rate + given_rate, numbers, schedule)

    def renew(
        self, survivors: Array, schedule: Schedule, earlier_biomass: Sequence[Array], luck: Real
    ) -> tuple[Array, Array]:
        """Numbers at age and spawning biomass at the start of the year after ``survivors``.

        ``earlier_biomass`` is the spawning biomass of earlier years, the latest last; its first
        entry also stands for the years before it. ``luck`` multiplies the expected recruits.
        Recruits of age 0 cannot themselves spawn. Where fishing precedes spawning, the biomass
        is that of a year without fishing, until ``spawn`` corrects it.
        """
        older, each = grow_older(survivors, plus_group=self.plus_group), schedule.spawners()
        biomass = weighted_sum(older, each[..., 1:])
        parents = [*earlier_biomass, biomass][max(len(earlier_biomass) - self.recruit_age, 0)]
        recruits = np.reshape(self.stock_recruit.recruits(parents) * luck, (*biomass.shape, 1))
        biomass = biomass + recruits[..., 0] * each[..., 0]
        return np.concatenate([recruits, older], axis=-1), biomass

    def spawn(
        self, fish: Callable[[Array], Season], numbers: Array, schedule: Schedule, luck: Real | None
    ) -> tuple[Season, Array]:
        """The season and the spawning biomass of a year in which fishing precedes spawning.

        ``fish`` gives the season from numbers at age. Recruits of age 0 come from this very
        spawning, so they are drawn again with their ``luck``, unless that is None because they
        are known. They barely change the F that a catch needs, and three rounds settle both.
        """
        season = fish(numbers)
        if self.recruit_age == 0 and luck is not None:
            for _ in range(3):
                f = season.exposure.fishing_mortality
                parents = np.sum((numbers * schedule.spawners(f))[..., 1:], axis=-1)
                recruits = self.stock_recruit.recruits(parents) * luck
                recruits = np.reshape(recruits, (*parents.shape, 1))
                season = fish(np.concatenate([recruits, numbers[..., 1:]], axis=-1))
        return season, schedule.spawning_biomass(season.numbers, season.exposure.fishing_mortality)


class History(NamedTuple):
    """A population through time, as lists by year."""

    numbers: list[Array]
    """At the start of each year, and of the year after the last catch."""
    spawning_biomass: list[Array]
    """For the same years as ``numbers``. The last is that of a year without fishing."""
    seasons: list[Season]


def project(
    dynamics: Dynamics,
    numbers: Array,
    schedules: Sequence[Schedule],
    catches: Array,
    *,
    luck: Sequence[Real] | None = None,
    extra_mortality: Mapping[int, Real] | None = None,
) -> History:
    """Step a population through known catches.

    Args:
        dynamics: The rules.
        numbers: Numbers at age at the start of the first year.
        schedules: One for each year. The last also serves the year after it.
        catches: Mass by year (first axis) and fleet (last axis).
        luck: A multiplier of expected recruitment for each year from the second to the year
            after the last catch.
        extra_mortality: By position of the year, the proportion of every age that dies just
            after that year's spawning biomass is counted, or before it if fishing precedes
            spawning.
    """
    history = History([numbers], [schedules[0].spawning_biomass(numbers)], [])
    for year, schedule in enumerate(schedules):
        if extra_mortality and year in extra_mortality:
            numbers = numbers * (1 - extra_mortality[year])
        fish = partial(dynamics.take, catches[year], schedule=schedule)
        if schedule.f_before_spawning is None:
            season = fish(numbers)
        else:
            drawn = None if year == 0 else 1.0 if luck is None else luck[year - 1]
            season, history.spawning_biomass[-1] = dynamics.spawn(fish, numbers, schedule, drawn)
            history.numbers[-1] = season.numbers
        numbers, biomass = dynamics.renew(
            season.survivors,
            schedules[min(year + 1, len(schedules) - 1)],
            history.spawning_biomass,
            1.0 if luck is None else luck[year],
        )
        history.seasons.append(season)
        history.numbers.append(numbers)
        history.spawning_biomass.append(biomass)
    return history

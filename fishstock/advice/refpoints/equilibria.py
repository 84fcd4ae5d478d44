"""The reference points of many replicates at once.

Effort is the multiple of the fleets' mix of rates. Arrays are by replicate and effort, and the
conditions may hold a curve and a schedule for each replicate.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.advice.conditions import Conditions, NoCurve
from fishstock.dynamics.search import first_fall, highest_point
from fishstock.dynamics.steady_state import (
    Equilibrium,
    PerRecruit,
    equilibrium,
    highest_effort,
    per_recruit,
)

_GRID = np.concatenate([[0.0], np.geomspace(1e-4, 1, 100)])


def spr_name(share: float) -> str:
    return f"f_spr_{100 * share:g}"


@dataclass(frozen=True)
class Equilibria:
    """Constant fishing under some conditions. ``summary_f`` turns F at age into one F."""

    conditions: Conditions
    summary_f: Callable[[Array], Array]

    @property
    def has_curve(self) -> bool:
        return not isinstance(self.conditions.dynamics.stock_recruit, NoCurve)

    @cached_property
    def highest(self) -> Array:
        """The effort at which the harvest limit sets in."""
        found = self.conditions
        return np.reshape(highest_effort(found.dynamics, found.schedule, found.mix), (-1, 1))

    @cached_property
    def grid(self) -> Array:
        return self.highest * _GRID

    @cached_property
    def unfished(self) -> Array:
        """Spawning biomass per recruit."""
        return self.each(0 * self.highest).spawning_biomass

    def each(self, effort: Array) -> PerRecruit:
        found = self.conditions
        return per_recruit(found.dynamics, found.schedule, effort[..., None] * found.mix)

    def whole(self, effort: Array) -> Equilibrium:
        found = self.conditions
        return equilibrium(found.dynamics, found.schedule, effort[..., None] * found.mix)

    def efforts(self, shares: Sequence[float], survival: Real | None) -> dict[str, Array]:
        """The effort at each point, or NaN. ``survival`` is the median recruits per spawner."""
        # Slopes are over a step that is small beside the lowest F of interest.
        step = 1e-7 * self.highest
        initial = self.each(step).catch

        def gain(effort: Array) -> Array:
            return self.each(effort + step / 2).catch - self.each(effort - step / 2).catch

        found = {
            "unfished": 0 * self.highest,
            "f_01": first_fall(lambda effort: gain(effort) - 0.1 * initial, self.grid),
            "f_max": self._peak(lambda effort: self.each(effort).catch),
            **{spr_name(share): self._leaving(share * self.unfished) for share in shares},
        }
        if survival is not None:
            found["f_med"] = self._leaving(1 / survival)
        if self.has_curve:
            curve = self.conditions.dynamics.stock_recruit
            found["f_msy"] = self.at_msy()
            found["f_crash"] = first_fall(
                lambda effort: np.asarray(
                    curve.equilibrium_biomass(self.each(effort).spawning_biomass)
                ),
                self.grid,
            )
        return found

    def at_msy(self) -> Array:
        """The effort that gives the largest equilibrium catch, or NaN."""
        return self._peak(lambda effort: self.whole(effort).catch)

    def describe(self, effort: Array) -> dict[str, Array]:
        """What each effort gives, per recruit and, with a curve, at equilibrium."""
        each = self.each(effort)
        columns = {
            "f": self.summary_f(each.fishing_mortality),
            "yield_per_recruit": each.catch,
            "spawners_per_recruit": each.spawning_biomass,
            "spr": each.spawning_biomass / self.unfished,
        }
        if self.has_curve:
            whole = self.whole(effort)
            mass = np.sum(each.numbers * self.conditions.stock_mass, axis=-1)
            columns |= {"catch": whole.catch, "ssb": whole.spawning_biomass}
            columns |= {"recruits": whole.recruits, "total_biomass": whole.recruits * mass}
        return columns

    def _leaving(self, spawners: Real) -> Array:
        return first_fall(lambda effort: self.each(effort).spawning_biomass - spawners, self.grid)

    def _peak(self, catch: Callable[[Array], Array]) -> Array:
        effort = highest_point(catch, self.grid, points=9, rounds=12)
        return np.where((effort < (1 - 1e-4) * self.highest) & (catch(effort) > 0), effort, np.nan)

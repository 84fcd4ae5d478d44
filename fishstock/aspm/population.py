"""The population of an ASPM: from parameter values to numbers at age through time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.aspm.gear import Gear, Selection
from fishstock.aspm.lengths import length_classes
from fishstock.aspm.settings import Selectivity, Settings
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import CATCH_EQUATIONS
from fishstock.dynamics.population import Dynamics, Schedule, project
from fishstock.dynamics.recruitment import BevertonHolt, Ricker, recruitment_multiplier
from fishstock.dynamics.survival import survivorship
from fishstock.errors import InputError, spans
from fishstock.estimation.parameters import Parameter
from fishstock.estimation.problem import Values
from fishstock.likelihood.normal_errors import normal
from fishstock.likelihood.penalties import catch_shortfall


@dataclass(frozen=True)
class Trajectory:
    """A population through time. Arrays have years first, then fleets, then ages."""

    dynamics: Dynamics
    r0: Real
    schedule: Schedule
    """Of every year at once."""
    selections: dict[str, Selection]
    """Of every fleet, surveys included."""
    numbers: Array
    """At the start of the year, before any extra mortality; runs one year past the catches."""
    spawning_biomass: Array
    """For the same years as ``numbers``."""
    fished: Array
    """Numbers after any extra mortality."""
    available: Array
    """The numbers that the fleets see."""
    rate: Array
    catch: Array
    fishing_mortality: Array
    allowed: Array
    residuals: Array
    sigma_r: Real


class Population:
    """Declares the parameters of the dynamics, and runs them."""

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.stock, self.settings = stock, settings
        catches = stock.catches()
        self.fleets = list(catches.columns)
        self.catches = catches.to_numpy()
        if not self.catches.any():
            raise InputError("every catch is zero", ("fleets",))
        self.natural_mortality = stock.table("natural_mortality").to_numpy()
        self.stock_mass = stock.table("stock_weight").to_numpy() * stock.units.mass_factor
        self._spawning_mass = stock.table("maturity").to_numpy() * self.stock_mass
        self._check_biology()
        chosen = self._selectivities()
        used = [c.by for name, c in stock.compositions.items() if uses_composition(settings, name)]
        by_length = "length" in (*used, *(selectivity.by for selectivity in chosen.values()))
        self.lengths = length_classes(stock, settings.lengths) if by_length else None
        self.gears = {name: Gear(name, stock, chosen[name], self.lengths) for name in chosen}
        self.residual_years = self._residual_years()
        self.residual_names = [f"recruitment_residual.{year}" for year in self.residual_years]
        self.parameters = self._declare()

    def __call__(self, values: Values, catches: Array) -> Trajectory:
        stock, settings, recruitment = self.stock, self.settings, self.settings.recruitment
        selections = {name: gear(values) for name, gear in self.gears.items()}
        schedule = Schedule(
            self.natural_mortality * values["natural_mortality_scale"],
            self._spawning_mass,
            np.stack([selections[fleet].at_age for fleet in self.fleets], axis=1),
            np.stack([selections[fleet].weight for fleet in self.fleets], axis=1),
        )
        schedules = [Schedule(*year) for year in zip(*schedule, strict=True)]
        unfished = survivorship(
            np.exp(-schedules[0].natural_mortality), plus_group=stock.plus_group
        )
        r0 = values["k"] / np.sum(unfished * self._spawning_mass[0])
        curve = BevertonHolt if recruitment.curve == "beverton-holt" else Ricker
        dynamics = Dynamics(
            curve.from_steepness(values["steepness"], values["k"], r0),
            CATCH_EQUATIONS[settings.catch_equation],
            stock.ages[0],
            stock.plus_group,
            settings.harvest_limit,
        )
        residuals = dict(
            zip(self.residual_years, [values[n] for n in self.residual_names], strict=True)
        )
        # A mean that is taken out here is left to the penalty alone, which holds it at zero.
        mean = (
            sum(residuals.values()) / len(residuals) if residuals and recruitment.sum_to_zero else 0
        )
        sigma_r = values.get("sigma_r", recruitment.sigma_r)
        luck = [
            recruitment_multiplier(
                residuals[year] - mean,
                sigma_r,
                bias_correction=recruitment.bias_correction,
            )
            if year in residuals
            else 1.0
            for year in range(stock.years[0] + 1, stock.years[-1] + 2)
        ]
        losses = {
            stock.years.index(event.year): values[f"extra_mortality.{event.year}"]
            for event in settings.extra_mortality
        }
        # Years in which a fleet did not fish then drop out of the traced graph.
        catches = np.where(self.catches > 0, catches, 0.0)
        first = r0 * values["initial_depletion"] * unfished
        history = project(dynamics, first, schedules, catches, luck=luck, extra_mortality=losses)
        seasons = history.seasons
        return Trajectory(
            dynamics=dynamics,
            r0=r0,
            schedule=schedule,
            selections=selections,
            numbers=np.stack(history.numbers),
            spawning_biomass=np.stack(history.spawning_biomass),
            fished=np.stack([season.numbers for season in seasons]),
            available=np.stack([season.available for season in seasons]),
            rate=np.stack([season.rate for season in seasons]),
            catch=np.stack([season.catch for season in seasons]),
            fishing_mortality=np.stack([season.exposure.fishing_mortality for season in seasons]),
            allowed=np.stack([season.exposure.allowed for season in seasons]),
            residuals=np.stack(list(residuals.values())) if residuals else np.zeros(0),
            sigma_r=sigma_r,
        )

    def penalties(self, trajectory: Trajectory, catches: Array) -> dict[str, Any]:
        """The terms of the objective that come from the dynamics and not from observations."""
        terms = {}
        if self.residual_years:
            terms["recruitment_residuals"] = normal(trajectory.residuals, trajectory.sigma_r)
        asked, taken = np.sum(catches, axis=-1), np.sum(trajectory.catch, axis=-1)
        return {
            **terms,
            "catch_shortfall": catch_shortfall(asked, taken, self.settings.shortfall_sd),
        }

    def _check_biology(self) -> None:
        stock = self.stock
        if not (self.natural_mortality > 0).all():
            raise InputError("must be above zero at every age", ("biology", "natural_mortality"))
        if not self._spawning_mass.any(axis=1).all():
            raise InputError("no age is both mature and of some weight", ("biology", "maturity"))
        if stock.ages[0] == 0 and self._spawning_mass[:, 0].any():
            raise InputError(
                "must be zero at age 0: those fish are the recruits of the spawning at the start "
                "of their year",
                ("biology", "maturity"),
            )

    def _selectivities(self) -> dict[str, Selectivity]:
        """The selectivity of every fleet that fishes or whose samples are fitted."""
        stock, settings = self.stock, self.settings
        sampled = {
            stock.fleet_of(composition): composition.by
            for name, composition in stock.compositions.items()
            if uses_composition(settings, name)
        }
        indexed = {
            stock.fleet_of(index)
            for name, index in stock.indices.items()
            if index.measures == "exploitable_biomass" and uses_index(settings, name)
        }
        chosen = {}
        for fleet in stock.fleets:
            if fleet not in (*self.fleets, *sampled, *indexed):
                continue
            if fleet not in settings.selectivity and fleet not in sampled:
                raise InputError(
                    "is needed: the fleet has no compositions to estimate it from. For example, "
                    'curve = "logistic" with parameters = { midpoint = 3, width = 1 }',
                    ("aspm", "selectivity", fleet),
                )
            chosen[fleet] = settings.selectivity.get(fleet) or Selectivity(by=sampled[fleet])
        return chosen

    def _residual_years(self) -> range:
        if self.settings.recruitment.residual_years is None:
            return range(0)
        first, last = self.settings.recruitment.residual_years
        years = self.stock.years
        if not years[0] < first <= last <= years[-1] + 1:
            raise InputError(
                f"must be [first, last] within {years[0] + 1}-{years[-1] + 1}, "
                f"not [{first}, {last}]",
                ("aspm", "recruitment", "residual_years"),
            )
        return range(first, last + 1)

    def _declare(self) -> list[Parameter]:
        settings = self.settings
        largest = float(self.catches.sum(axis=1).max())
        if settings.recruitment.curve == "beverton-holt":
            steepness, domain = Parameter("steepness", 0.75, 0.21, 0.99, "logit"), (0.2, 1.0)
        else:
            steepness, domain = Parameter("steepness", 0.75, 0.21, 5.0, "log"), (0.2, math.inf)
        parameters = [
            default.given(getattr(settings, default.name), ("aspm", default.name))
            for default in (
                Parameter("k", 20 * largest, largest / 100, largest * 1e4, "log"),
                Parameter("initial_depletion", 0.8, 0.02, 2.0, "log"),
                Parameter("natural_mortality_scale", 1.0, 0.1, 10.0, "log"),
            )
        ]
        key = ("aspm", "recruitment", "steepness")
        parameters.append(steepness.given(settings.recruitment.steepness, key, domain))
        for position, event in enumerate(settings.extra_mortality):
            place = ("aspm", "extra_mortality", position)
            earlier = [other.year for other in settings.extra_mortality[:position]]
            if event.year not in self.stock.years or event.year in earlier:
                raise InputError(
                    f"must be a year of {spans(self.stock.years)}, used once", (*place, "year")
                )
            default = Parameter(f"extra_mortality.{event.year}", 0.2, 1e-4, 0.99, "logit")
            parameters.append(default.given(event.proportion, (*place, "proportion"), (0, 0.999)))
        parameters += [parameter for gear in self.gears.values() for parameter in gear.parameters]
        sigma_r = Parameter("sigma_r", 0.5, 0.02, 3.0, "log").given(
            settings.recruitment.sigma_r, ("aspm", "recruitment", "sigma_r")
        )
        reach = 10 * max(sigma_r.upper if sigma_r.estimated else sigma_r.value, 0.5)
        parameters += [sigma_r] * sigma_r.estimated
        return parameters + [Parameter(name, 0.0, -reach, reach) for name in self.residual_names]


def uses_index(settings: Settings, name: str) -> bool:
    return name not in settings.indices or settings.indices[name].use


def uses_composition(settings: Settings, name: str) -> bool:
    return name not in settings.compositions or settings.compositions[name].use

"""Who eats how much of whom in a year, and whether that is believable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.estimation.checked import Checked, check_lines, notebook_html
from fishstock.estimation.checks import Check
from fishstock.estimation.text import number

DAYS = 365
OTHER = "other"
FISHERY = "fishery"
_ROUNDING = 1e-6
Share = Annotated[float, Field(ge=0, le=1)]


class Feeding(Schema):
    """One season or habitat of a predator.

    Attributes:
        ration: The share of its body mass that it eats in a day: 0.07, not 7.
        residence: The share of the year that it spends feeding this way in the area.
        diet: Each prey's share by mass. What is left of 1 goes to ``"other"``.
    """

    ration: float = Field(gt=0)
    residence: Share = 1.0
    diet: dict[str, Share]

    @model_validator(mode="after")
    def _shares(self) -> Self:
        if self.ration >= 1:
            raise InputError(f"{self.ration:g} looks like a percentage; give a share", ("ration",))
        if (total := sum(self.diet.values())) > 1 + _ROUNDING:
            raise InputError(f"the shares add up to {total:g}, above 1", ("diet",))
        return self


class Group(Schema):
    """A species or a guild. All masses are in one unit, and flows are per year.

    Attributes:
        biomass: The mean over the year. Without it there is no P/B or mortality.
        catch: What the fishery takes.
        feeding: How it feeds, if it is a predator.
        production: An estimate from elsewhere. Without it, production is what is eaten and caught.
        natural_mortality: The M of its assessment, to set against predation.
        turnover: The believable range of P/B, per year.
        efficiency: The believable range of P/C.
    """

    biomass: float | None = Field(default=None, gt=0)
    catch: float = Field(default=0.0, ge=0)
    feeding: tuple[Feeding, ...] = ()
    production: float | None = Field(default=None, gt=0)
    natural_mortality: float | None = Field(default=None, gt=0)
    turnover: tuple[float, float] | None = None
    efficiency: tuple[float, float] = (0.05, 0.5)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.biomass is None and (self.feeding or self.turnover or self.natural_mortality):
            raise InputError("is needed for feeding, turnover or natural_mortality", ("biomass",))
        if (total := sum(feeding.residence for feeding in self.feeding)) > 1 + _ROUNDING:
            raise InputError(f"the residences add up to {total:g} years", ("feeding",))
        for name in ("turnover", "efficiency"):
            if (ends := getattr(self, name)) and not 0 <= ends[0] <= ends[1]:
                raise InputError("must be a lower and an upper limit", (name,))
        return self


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Budget(Checked):
    """An input-output table and the ratios that test it.

    Attributes:
        flows: The mass that passes in a year from each prey (rows) to each predator and the
            fishery (columns).
        groups: By group: ``biomass``, ``production``, ``consumption``, ``p_over_b``, ``p_over_c``,
            ``predation_mortality`` and ``fishing_mortality``.
        checks: P/B, P/C, production and M against what was given as believable.
    """

    flows: pd.DataFrame
    groups: pd.DataFrame

    def predation_mortality(self, prey: str, *, biomass: float | None = None) -> pd.Series[float]:
        """By predator: the instantaneous mortality per year, mass eaten over mean biomass.

        ``biomass`` replaces the group's own, for instance with an assessment's estimate.
        """
        if prey not in self.flows.index:
            raise InputError(unknown("prey", prey, self.flows.index))
        mean = self.groups["biomass"].get(prey, np.nan) if biomass is None else biomass
        if not 0 < mean < np.inf:
            raise InputError(f"'{prey}' needs a biomass above zero")
        return (self.flows.drop(columns=FISHERY).T[prey] / mean).rename("predation_mortality")

    def as_text(self, *, checks: bool = True) -> str:
        tables = [table.to_string() for table in self._readable().values()]
        return "\n\n".join(
            [*tables, "\n".join(check_lines(self.checks if checks else ()))]
        ).rstrip()

    def _repr_html_(self) -> str:
        return notebook_html("Consumption budget", check_lines(self.checks), self._readable())

    def _readable(self) -> dict[str, pd.DataFrame]:
        ratios = self.groups.set_axis(["B", "P", "C", "P/B", "P/C", "Predation M", "F"], axis=1)
        return {"Flows": self.flows.map(number), "Ratios": ratios.map(number)}


def budget(groups: Mapping[str, Group]) -> Budget:
    """Each flow is biomass × daily ration × 365 × residence × share of the diet."""
    if not groups:
        raise InputError("a budget needs at least one group")
    for name in groups.keys() & {OTHER, FISHERY}:
        raise InputError("this name is kept for the table's own use", (name,))
    predators = [name for name, group in groups.items() if group.feeding]
    flows = pd.DataFrame(0.0, pd.Index([*groups, OTHER], name="prey"), predators)
    for name in predators:
        flows[name] = sum(_eaten(name, feeding, groups) for feeding in groups[name].feeding)

    def given(field: str) -> pd.Series[float]:
        return pd.Series({name: getattr(g, field) for name, g in groups.items()}, dtype=float)

    biomass, catch, eaten = given("biomass"), given("catch"), flows.sum(axis=1).drop(OTHER)
    production, consumption = (
        given("production").fillna(eaten + catch),
        flows.sum().replace(0, np.nan),
    )
    columns = {
        "biomass": biomass,
        "production": production,
        "consumption": consumption,
        "p_over_b": production / biomass,
        "p_over_c": production / consumption,
        "predation_mortality": eaten / biomass,
        "fishing_mortality": catch / biomass,
    }
    table = pd.DataFrame(columns, pd.Index(list(groups), name="group"))
    flows[FISHERY] = catch.reindex(flows.index, fill_value=0.0)
    rows = table.assign(taken=eaten + catch).to_dict("index")
    checks = [check for name, group in groups.items() for check in _checks(name, group, rows[name])]
    return Budget(flows=flows, groups=table, checks=tuple(checks))


def _eaten(name: str, feeding: Feeding, groups: Mapping[str, Group]) -> pd.Series[float]:
    for prey in (prey for prey in feeding.diet if prey not in (*groups, OTHER)):
        raise InputError(unknown("prey", prey, groups), (name, "feeding", "diet"))
    shares = pd.Series({prey: feeding.diet.get(prey, 0.0) for prey in groups})
    shares[OTHER] = max(round(1 - shares.sum(), 12), 0.0)
    return (groups[name].biomass or 0.0) * feeding.ration * DAYS * feeding.residence * shares


def _checks(name: str, group: Group, row: Mapping[Any, float]) -> list[Check]:
    """Too much is impossible, and fails. Too little may only mean that a predator is missing."""
    most_eaten = group.natural_mortality and (0.0, group.natural_mortality)
    tests = {
        "P/B": (row["p_over_b"], group.turnover),
        "P/C": (row["p_over_c"], group.efficiency),
        "mass eaten and caught": (row["taken"], group.production and (0.0, group.production)),
        "predation mortality": (row["predation_mortality"], most_eaten),
    }
    checks = []
    for what, (value, limits) in tests.items():
        if not limits or np.isnan(value):
            continue
        label, found = f"{name}: {what}", f"It is {number(value)},"
        if value > limits[1]:
            remedy = "Look again at its biomass, and at the rations and diets that involve it."
            checks.append(Check(label, "fail", f"{found} above {number(limits[1])}.", remedy))
        elif value < limits[0]:
            remedy = "Some of its predators may be missing from the table."
            checks.append(Check(label, "warn", f"{found} below {number(limits[0])}.", remedy))
        else:
            checks.append(Check(label, "pass", f"{found} which is believable."))
    return checks

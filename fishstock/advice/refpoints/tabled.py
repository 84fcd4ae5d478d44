"""Conditions from a plain table by age."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock.advice.conditions import ALL_FLEETS, Conditions, NoCurve
from fishstock.advice.refpoints.equilibria import Equilibria
from fishstock.data.validation import require_all, whole_numbers
from fishstock.dynamics.catch import BARANOV
from fishstock.dynamics.population import Dynamics, Schedule
from fishstock.errors import InputError

REQUIRED = ("selectivity", "natural_mortality", "maturity", "stock_weight", "catch_weight")
OPTIONAL = ("f_before_spawning", "m_before_spawning")
# An F of 20 at the most fished age, which leaves yield curves whole.
NO_LIMIT = 1 - 2e-9


def of_table(table: pd.DataFrame, *, plus_group: bool) -> Equilibria:
    """F at age is the reported F × ``selectivity``, which is used as it stands."""
    table = _checked(table)
    selectivity, m, maturity, mass, catch_mass = (table[name].to_numpy(float) for name in REQUIRED)
    if not (selectivity * catch_mass).any():
        raise InputError("no age is both selected and has a catch weight", ("selectivity",))
    if plus_group and not m[-1]:
        raise InputError("must be above zero in a plus group", ("natural_mortality",))
    timing = (
        table[name].to_numpy(float) if name in table and table[name].any() else None
        for name in OPTIONAL
    )
    found = Conditions(
        dynamics=Dynamics(NoCurve(), BARANOV, int(table.index[0]), plus_group, NO_LIMIT),
        schedule=Schedule(
            m, maturity * mass, selectivity[None], (selectivity * catch_mass)[None], *timing
        ),
        fleets=(ALL_FLEETS,),
        rate=np.zeros(1),
        mix=np.ones(1),
        stock_mass=mass,
    )
    return Equilibria(found, lambda f: np.max(f, axis=-1) / selectivity.max())


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    table = table.set_index("age") if "age" in table else table
    ages = whole_numbers(table.index, "age")
    if len(ages) < 2 or min(ages) < 0:
        raise InputError("the table needs at least two ages, none of them negative")
    require_all(ages, range(min(ages), max(ages) + 1), "age")
    table = table.set_axis(ages).sort_index()
    for name in (*REQUIRED, *(name for name in OPTIONAL if name in table)):
        if name not in table:
            raise InputError(f"the table needs a column called '{name}'")
        proportion = name in ("maturity", *OPTIONAL)
        values = pd.to_numeric(table[name], errors="coerce")
        for age in table.index[~values.between(0, 1 if proportion else 1e30)]:
            wanted = "a proportion from 0 to 1" if proportion else "a number, zero or more"
            raise InputError(f"age {age}: must be {wanted}, not {table[name][age]}", (name,))
    return table

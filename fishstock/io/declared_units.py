"""Check the units that tables state against those that a project declares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from fishstock.data.biology import SIZES, Units
from fishstock.errors import InputError
from fishstock.io.tables.units import Unit, units_in

_DIMENSIONS = {"biomass": "mass", "weight": "mass", "numbers": "count", "length": "length"}
_SIZES = {**SIZES, "length": {"cm": 0.01, "mm": 0.001}}
# What the key of [units] cannot be measured in.
_FOREIGN = {"biomass": "count", "numbers": "mass", "weight": "length"}
_NEEDED = {"biomass": "a mass", "numbers": "a count of fish", "weight": "a weight"}


class DeclaredUnits:
    """A project's ``[units]``. With ``adopt``, one that it leaves out may come from a table."""

    def __init__(self, declared: Mapping[str, Any], *, adopt: bool) -> None:
        self.notes: list[str] = []
        self._adopt = adopt
        self._values = {**Units().to_table(), **declared}
        self._setters = {key: f"units.{key} is" for key in declared}

    @property
    def units(self) -> Units:
        return Units.parse(self._values)

    def assumed(self, keys: Iterable[str]) -> dict[str, str]:
        """Those of these keys that nothing has set, with their defaults."""
        return {key: self._values[key] for key in keys if key not in self._setters}

    def check(self, key: str, stated: Iterable[tuple[Unit, str]]) -> None:
        """Compare what a table says, and where, with one key."""
        stated = list(stated)
        own = [(unit, origin) for unit, origin in stated if unit.dimension == _DIMENSIONS[key]]
        for unit, origin in stated:
            if not own and unit.dimension == _FOREIGN.get(key):
                cause = f"says '{unit.text}', but {_NEEDED[key]} is needed here"
                raise InputError(cause, origin=origin)
        for unit, origin in own:
            self._compare(key, unit, origin)

    def doubt(self, key: str, title: str, file: str) -> None:
        """Note a title that disagrees. Those of Lowestoft files are often out of date."""
        stated = [unit for unit in units_in(title) if unit.dimension == _DIMENSIONS[key]]
        current = self._values[key]
        if stated and not any(math.isclose(u.size, _SIZES[key][current]) for u in stated):
            self.notes.append(
                f"The title of {file} says '{stated[0].text}', but units.{key} is '{current}'."
            )

    def _compare(self, key: str, unit: Unit, origin: str) -> None:
        sizes, current = _SIZES[key], self._values[key]
        name = next((n for n, size in sizes.items() if math.isclose(size, unit.size)), None)
        if name is None:
            cause = f"says '{unit.text}'; convert the numbers to one of {', '.join(sizes)}"
            raise InputError(cause, origin=origin)
        if name != current and current in sizes:
            if not self._adopt or key in self._setters:
                setter = self._setters.get(key, f"units.{key} is by default")
                raise InputError(
                    f"says '{unit.text}', but {setter} '{current}'. Nothing is converted: set "
                    f'units.{key} = "{name}", or correct the table',
                    origin=origin,
                )
            self._values[key] = name
            self.notes.append(f"Took units.{key} to be '{name}', as {origin} says.")
        self._setters.setdefault(key, f"{origin} says")

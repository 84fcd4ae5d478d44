"""Present a set of Lowestoft or SAM files as the content of a project file."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import Field

from fishstock.data.parts import PARTS, CatchPart, products, totals
from fishstock.data.schema import Schema, merge
from fishstock.data.stock import QUANTITIES
from fishstock.errors import InputError, Key, spans, within
from fishstock.io.layers import FORMAT
from fishstock.io.lowestoft.data_file import BY_AGE, BY_YEAR, CONSTANT, DataFile
from fishstock.io.lowestoft.fileset import read_fileset
from fishstock.io.lowestoft.tuning_file import TuningFleet
from fishstock.io.sources import FLEET
from fishstock.io.tables import HeldTable
from fishstock.io.toml import Document

# Beside the files, holds whatever of a project their format has no place for.
SIDECAR = "fishstock.toml"
_UNITS = {"mass": "biomass", "numbers": "numbers", "weight": "weight"}
_SPAWNERS = re.compile(r"ssb|spawn|egg|larva", re.IGNORECASE)


class Files(Schema):
    """The ``[files]`` table of the sidecar.

    Attributes:
        catch_fleet: The fleet whose catch in mass the files give.
        derived: The keys for which a file was only computed, for the use of other programs.
        names: The true name of each index that has another in the tuning file.
    """

    catch_fleet: str | None = None
    derived: tuple[tuple[str, str], ...] = ()
    names: dict[str, str] = Field(default_factory=dict)


class Imported:
    """Stands in for a project file. Its tables are held, already read."""

    informal = False

    def __init__(self, path: Path) -> None:
        self.path = path
        self._held: dict[str, HeldTable] = {}
        found = read_fileset(path)
        self.notes, self._data = found.notes, found.data
        if not any(role.startswith(("catch.", "discards.")) for role in self._data):
            self._data = {role.replace("landings.", "catch."): f for role, f in self._data.items()}
        numbers = self._data.get("catch.numbers") or self._data.get("landings.numbers")
        if numbers is None:
            raise InputError(
                "no file holds the catch in numbers (type code 2 or 25)", origin=str(path)
            )
        self.titles = [
            (_UNITS[kind], file.title, file.path.name)
            for role, file in self._data.items()
            if (kind := re.split(r"[._]", role)[-1]) in _UNITS
        ]
        self._years, self._ages = numbers.table.index, numbers.table.columns
        self._sidecar = Document(beside) if (beside := path.parent / SIDECAR).is_file() else None
        extra = dict(self._sidecar.content) if self._sidecar else {}
        self._files = self._described(extra)
        self.content: dict[str, Any] = {
            "format": FORMAT,
            "stock": {
                "name": " ".join((found.title or numbers.title or path.parent.name).split()),
                "description": "Read from Lowestoft files, as thousands of fish, kg and tonnes, "
                "with a plus group.",
                "years": [int(self._years[0]), int(self._years[-1])],
                "ages": [int(self._ages[0]), int(self._ages[-1])],
            },
            "biology": {
                name: self._biology(self._data[name]) for name in QUANTITIES if name in self._data
            },
            "indices": {},
            "age_indices": {},
        }
        self._catches(numbers.path)
        for fleet, file in found.fleets:
            self._tuning(fleet, file, extra.get("indices", {}))
        if self._sidecar:
            self._lay(extra)

    def origin(self, key: Key) -> str:
        """The sidecar's line if it sets the key, or else the file that stands for the set."""
        if self._sidecar and (place := self._sidecar.origin(key)) != str(self._sidecar.path):
            return place
        return str(self.path)

    def table(self, name: str) -> HeldTable | None:
        return self._held.get(name)

    def _hold(self, table: pd.DataFrame | pd.Series[float], path: Path) -> str:
        name = f"{path.name}:{len(self._held)}"
        self._held[name] = HeldTable(pd.DataFrame(table), path)
        return name

    def _table(self, role: str) -> pd.DataFrame | None:
        return self._aligned(self._data[role]) if role in self._data else None

    def _aligned(self, file: DataFile) -> pd.DataFrame:
        """On the ages of the catches, and on at least their years."""
        table = file.table
        if file.layout in (CONSTANT, BY_YEAR):
            table = pd.DataFrame(dict.fromkeys(self._ages, table.iloc[:, 0]))
        elif lacking := set(self._ages) - set(table.columns):
            raise InputError(
                f"lacks age {spans(map(int, lacking))} of the catches", origin=str(file.path)
            )
        elif len(table.columns) > len(self._ages):
            surplus = spans(map(int, table.columns.difference(self._ages)))
            self.notes.append(f"{file.path.name}: passed over age {surplus}, beyond the catches'.")
        return table.reindex(index=table.index.union(self._years), columns=self._ages)

    def _mass(self, role: str) -> pd.Series[float] | None:
        if role not in self._data:
            return None
        file = self._data[role]
        if (file.table.nunique(axis=1) > 1).any():
            raise InputError(
                "has the type code of a mass by year, but values by age", origin=str(file.path)
            )
        return file.table.iloc[:, 0].reindex(file.table.index.union(self._years))

    def _biology(self, file: DataFile) -> Any:
        table = self._aligned(file)
        if file.layout in (BY_AGE, CONSTANT) and table.notna().to_numpy().all():
            row = table.iloc[0].tolist()
            return row if file.layout == BY_AGE else row[0]
        return self._hold(table, file.path)

    def _parts(self) -> dict[str, CatchPart]:
        found = {
            name: {
                "numbers": self._table(f"{name}.numbers"),
                "weight": self._table(f"{name}.weight"),
                "mass": self._mass(f"{name}.mass"),
            }
            for name in PARTS
        }
        share, caught = self._table("landed_share"), self._table("catch.numbers")
        if share is not None and caught is not None:
            if (share > 1).to_numpy().any():
                raise InputError(
                    "a landed share cannot be above 1", origin=str(self._data["landed_share"].path)
                )
            if (share == 1).to_numpy().all():
                return {}
            found["landings"]["numbers"], found["discards"]["numbers"] = (
                caught * share,
                caught * (1 - share),
            )
        return {
            name: CatchPart(**part)  # type: ignore[arg-type]
            for name, part in found.items()
            if any(table is not None for table in part.values())
        }

    def _catches(self, path: Path) -> None:
        """The total is the files' own if they have one, or else the sum of the parts."""
        parts, content = self._parts(), self.content
        content["catch_parts"] = {
            name: {
                key: self._hold(table, path)
                for key, table in vars(part).items()
                if table is not None
            }
            for name, part in parts.items()
        }
        counted = {name: part for name, part in parts.items() if part.numbers is not None}
        numbers, weight = totals(counted)
        if "catch.numbers" in self._data:
            numbers = self._aligned(self._data["catch.numbers"])
        elif len(counted) < len(parts):
            self.notes.append("The discards have no numbers at age, so the catch is the landings.")
            parts = counted
        if "catch.weight" in self._data:
            weight = self._aligned(self._data["catch.weight"])
            content["biology"]["catch_weight"] = self._biology(self._data["catch.weight"])
        elif weight is not None:
            content["biology"]["catch_weight"] = self._hold(weight, path)
        assert numbers is not None
        content["stock"]["catch_numbers"] = self._hold(numbers, path)
        mass = self._mass("catch.mass")
        if mass is None:
            whole = CatchPart(numbers=numbers, weight=weight)
            masses = [
                self._part_mass(name, part)
                for name, part in (parts if len(parts) == 2 else {"catch": whole}).items()
            ]
            if all(part is not None for part in masses):
                mass = pd.concat(masses, axis=1).sum(axis=1, skipna=False)
            if "landed_share" in self._data:
                mass = self._part_mass("catch", whole)
        content["fleets"] = {FLEET: {} if mass is None else {"catch": self._hold(mass, path)}}

    def _part_mass(self, name: str, part: CatchPart) -> pd.Series[float] | None:
        if part.mass is not None or part.numbers is None or part.weight is None:
            return part.mass
        said = " A catch in mass that no file gives is the sum of numbers × weight."
        self.content["stock"]["description"] = (
            self.content["stock"]["description"].removesuffix(said) + said
        )
        return products(part.numbers, part.weight).sum(axis=1, skipna=False)

    def _tuning(self, fleet: TuningFleet, path: Path, described: Any) -> None:
        taken = {*self.content["indices"], *self.content["age_indices"]}
        name = stem = fleet.name.replace("\t", " ").lstrip("=+-@ ") or "unnamed"
        while name in taken:
            name = f"{stem} ({len(taken) + 1})" if name == stem else f"{name}'"
        if fleet.name in self._files.names:
            name = self._files.names[fleet.name]
        elif name != fleet.name:
            self.notes.append(f"{path.name}: the fleet '{fleet.name}' is called '{name}' here.")
        if not fleet.is_biomass:
            if "biomass" in name.lower():
                self.notes.append(
                    f"{path.name}: '{name}' is read as numbers at age, whatever its name says; "
                    "leave it out of a fit if it is not."
                )
            entry: dict[str, Any] = {
                "values": self._hold(fleet.catch, path),
                "timing": list(fleet.timing),
                "spare": fleet.spare,
            }
            if not (fleet.effort[fleet.catch.notna().any(axis=1)] == 1).all():
                entry["effort"] = self._hold(fleet.effort, path)
            self.content["age_indices"][name] = entry
            return
        values = fleet.catch.iloc[:, 0] / fleet.effort.where(fleet.effort > 0)
        if values.isna().all():
            self.notes.append(f"{path.name}: '{name}' has no values, and is left out.")
            return
        self.content["indices"][name] = entry = {"values": self._hold(values, path)}
        if name not in described:
            spawners = _SPAWNERS.search(name)
            entry["measures"] = "spawning_biomass" if spawners else "exploitable_biomass"
            entry |= {} if spawners else {"timing": list(fleet.timing)}
            self.notes.append(
                f"{path.name} does not say what '{name}' measures; it is taken as "
                f"{entry['measures']}, which its key 'measures' changes."
            )

    def _described(self, extra: dict[str, Any]) -> Files:
        """Take ``[files]`` out of the sidecar, once it is known that its members are tables."""
        try:
            for group in ("fleets", "indices"):
                if not isinstance(extra.get(group, {}), dict):
                    raise InputError("must be a table", (group,))
            with within("files"):
                return Files.parse(extra.pop("files", {}))
        except InputError as error:
            raise InputError(error.cause, error.key, self.origin(error.key)) from None

    def _lay(self, extra: dict[str, Any]) -> None:
        files = self._files
        for table, key in files.derived:
            if table != "format" and self.content.get(table, {}).pop(key, None) is not None:
                self.notes.append(
                    f"The files' {table}.{key} is passed over: it was computed from the data in "
                    f"{SIDECAR}, which are used."
                )
        if "fleets" in extra:
            own = self.content["fleets"][FLEET]
            self.content["fleets"] = {
                name: own if name == files.catch_fleet else {} for name in extra["fleets"]
            }
        if "catch_parts" in extra:
            self.content["catch_parts"] = {}
        self.content = merge(self.content, extra)

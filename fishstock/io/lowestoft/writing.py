"""Write a stock as Lowestoft or SAM files, with a sidecar for all that they cannot hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import tomli_w

from fishstock.data.catch_at_age import catch_at_age, effort_series
from fishstock.data.index import AgeIndex
from fishstock.data.parts import PARTS, products
from fishstock.data.stock import QUANTITIES, Stock
from fishstock.io.layers import FORMAT
from fishstock.io.lowestoft.data_file import data_file_text
from fishstock.io.lowestoft.fileset import CODES, SAM_FILES, SAM_SURVEYS
from fishstock.io.lowestoft.reading import SIDECAR
from fishstock.io.lowestoft.tuning_file import NO_AGE, TuningFleet, tuning_file_text
from fishstock.io.stock_writer import stock_frames, unused_name
from fishstock.io.tables import csv_text

INDEX = "index.txt"
_TUNING = "fleet.txt"
_NAMES = {
    **{1: "laton", 2: "lanum", 3: "wela", 4: "west", 5: "natmor", 6: "matprop", 7: "fprop"},
    **{8: "mprop", 21: "diton", 22: "dinum", 23: "wedi", 24: "caton", 25: "canum", 26: "weca"},
}
_CODE_OF = {role: code for code, role in CODES.items()}


def lowestoft_files(stock: Stock, settings: Mapping[str, Any], *, sam: bool) -> dict[str, str]:
    """The text of each file by name. ``settings`` are further tables of a project file."""
    content, frames = stock_frames(stock, settings)
    values, derived = _values(stock)
    fleets = _tuning(stock, derived)
    about: dict[str, Any] = {"derived": derived}
    if names := _rename(fleets):
        about["names"] = names
    content["stock"].pop("catch_numbers", None)
    content["biology"] = {k: v for k, v in content["biology"].items() if k not in QUANTITIES}
    for entry in content.get("indices", {}).values():
        del entry["values"]
    for entry in content.get("age_indices", {}).values():
        for key in ("values", "effort", "timing"):
            entry.pop(key, None)
    fishing = [name for name, entry in content.setdefault("fleets", {}).items() if "catch" in entry]
    if len(fishing) == 1 and (not sam or _is_sum_of_products(values)):
        about["catch_fleet"] = fishing[0]
        del content["fleets"][fishing[0]]["catch"]
    if sam:
        content.setdefault("catch_parts", {})
        files = _sam(stock, values)
    else:
        content.pop("catch_parts", None)
        files = _lowestoft(stock, values, bool(fleets))
    if fleets:
        files[SAM_SURVEYS if sam else _TUNING] = tuning_file_text(_title(stock, "tuning"), fleets)
    text = tomli_w.dumps({"format": FORMAT, "files": about, **content})
    files[SIDECAR] = (
        f"# What the files beside this one cannot hold. Other programs ignore it.\n{text}"
    )
    needed = set(_strings(content))
    return files | {name: csv_text(frame) for name, frame in frames.items() if name in needed}


def _values(stock: Stock) -> tuple[dict[str, Any], list[list[str]]]:
    """Each quantity by role, and the keys of those that the stock holds only in another form."""
    values: dict[str, Any] = {"catch.numbers": stock.catch_numbers}
    derived = []
    if stock.catch_numbers is None:
        values["catch.numbers"] = stock.labelled(catch_at_age(stock)[0])
        derived.append(["stock", "catch_numbers"])
    for quantity in QUANTITIES:
        value = getattr(stock, quantity)
        if value is None and stock.growth and quantity.endswith("weight"):
            value = tuple(stock.array(quantity)[0])
            derived.append(["biology", quantity])
        values["catch.weight" if quantity == "catch_weight" else quantity] = value
    if masses := [fleet.catch for fleet in stock.fleets.values() if fleet.catch is not None]:
        values["catch.mass"] = sum(masses[1:], masses[0])
    for name, part in stock.catch_parts.items():
        values |= {f"{name}.{key}": table for key, table in vars(part).items()}
    return {role: value for role, value in values.items() if value is not None}, derived


def _is_sum_of_products(values: Mapping[str, Any]) -> bool:
    if not isinstance(weight := values.get("catch.weight"), pd.DataFrame):
        return False
    mass = products(values["catch.numbers"], weight).sum(axis=1, skipna=False)
    return bool(mass.equals(values["catch.mass"]))


def _tuning(stock: Stock, derived: list[list[str]]) -> list[TuningFleet]:
    at_age: dict[str, AgeIndex] = dict(stock.age_indices.items()) or effort_series(stock)
    derived += [["age_indices", name] for name in at_age if name not in stock.age_indices]
    fleets = []
    for name, index in at_age.items():
        effort = pd.Series(1.0, index.values.index) if index.effort is None else index.effort
        fleets.append(TuningFleet(name, index.timing, effort, index.values, index.spare))
    for name, whole in stock.indices.items():
        timing = whole.timing or (
            0.0,
            float(whole.measures.endswith(("able_biomass", "total_biomass"))),
        )
        effort = pd.Series(1.0, whole.values.index)
        fleets.append(TuningFleet(name, timing, effort, whole.values.to_frame(NO_AGE)))
    return fleets


def _rename(fleets: list[TuningFleet]) -> dict[str, str]:
    """Give a fleet another name if its own would be read as numbers, a comment or a repeat."""
    names: dict[str, str] = {}
    for position, fleet in enumerate(fleets):
        name = " ".join(fleet.name.replace("#", " ").split()).strip(",; ")
        is_words = name[:1].isalpha() and name.split()[0].lower() not in ("na", "nan")
        if name != fleet.name or not is_words or name in [f.name for f in fleets[:position]]:
            taken = [other.name for other in fleets]
            name = unused_name(f"Index {name}".strip(), taken, " {}")
            names[name], fleets[position] = fleet.name, replace(fleet, name=name)
    return names


def _title(stock: Stock, role: str) -> str:
    units = stock.units
    unit = {"mass": units.biomass, "numbers": units.numbers, "weight": units.weight}
    words = role.replace(".", " ").replace("_", " ")
    suffix = f" ({unit[words.split()[-1]]})" if words.split()[-1] in unit else ""
    return _one_line(f"{stock.name}: {words}{suffix}")


def _one_line(text: str) -> str:
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())


def _file(stock: Stock, role: str, code: int, value: Any) -> str:
    return data_file_text(_title(stock, role), code, value, stock.years, stock.ages)


def _lowestoft(stock: Stock, values: Mapping[str, Any], tuned: bool) -> dict[str, str]:
    """Without landings and discards, the whole catch takes the classic codes 1 to 3."""
    files, listed = {}, {}
    for role, value in values.items():
        name = f"{_NAMES[_CODE_OF[role]]}.txt"
        code = _CODE_OF[role if stock.catch_parts else role.replace("catch.", "landings.")]
        files[name], listed[code] = _file(stock, role, code, value), name
    absent = "*" * 8
    lines = [listed.pop(code, absent) for code in range(1, 9)]
    lines += [absent, absent, _TUNING] * tuned + [listed[code] for code in sorted(listed)]
    return {INDEX: "\n".join([_one_line(stock.name), "1", *lines, ""]), **files}


def _sam(stock: Stock, values: dict[str, Any]) -> dict[str, str]:
    """SAM wants every file, so without discards all the catch is landed."""
    caught = values["catch.numbers"]
    landed = values.get("landings.numbers", caught)
    values["landed_share"] = (
        (landed / caught).reindex_like(caught).mask(caught == 0, 1.0).clip(upper=1)
    )
    if "catch.weight" in values:
        for part in PARTS:
            values.setdefault(f"{part}.weight", values["catch.weight"])
    return {
        name: _file(stock, role, _CODE_OF.get(role, 1), values[role])
        for name, role in SAM_FILES.items()
        if role in values
    }


def _strings(content: Any) -> Iterator[str]:
    if isinstance(content, Mapping):
        for value in content.values():
            yield from _strings(value)
    elif isinstance(content, str):
        yield content

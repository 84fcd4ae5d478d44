"""Lay a stock out as sheets: under the names that need no setting, wherever those will do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishstock.data.stock import QUANTITIES, Stock
from fishstock.io.bare import is_index, may_be_index
from fishstock.io.column_names import NAMES
from fishstock.io.stock_writer import GROUPS, safe_name, stock_content, unused_name, with_names
from fishstock.io.tables import labels
from fishstock.io.tables.series import BESIDE
from fishstock.io.tables.units import units_in
from fishstock.io.workbook.guide import HINTS, TITLES
from fishstock.io.workbook.pages import DataSheet, workbook_bytes
from fishstock.io.workbook.settings import setting_rows, text_cell
from fishstock.io.workbook.sheets import Role, may_be_fleet, role_of

# Excel allows 31 characters, and a copy needs room for its number.
_LONGEST_NAME = 27
_MEANINGFUL = re.compile(r"(^|_)(catch|effort|cv|se|sd|lower|upper|value|values|data)($|_)")
# The tables of a project from which its years and ages may be taken.
_SPANNING = ("stock", "fleets", "catch_parts", "biology")
_DEFAULTS = {"description": "", "source": "", "unit": "", "lag": 0, "spare": False}


def workbook_file(stock: Stock, settings: Mapping[str, Any]) -> bytes:
    """A workbook that reads back as this stock, with further tables of a project file."""
    layout = _Layout(stock, settings)
    content = with_names({**layout.content, **settings}, layout.keep)
    variants = [
        (text_cell(name), key, value)
        for name, changes in content.pop("variants", {}).items()
        for key, value in setting_rows(changes or {"description": ""})
    ]
    rows = [(key, value, HINTS.get(key, "")) for key, value in setting_rows(content)]
    return workbook_bytes(stock.name, rows, layout.sheets, variants)


class _Layout:
    """Moves tables out of ``content`` onto sheets. Members keep their order."""

    def __init__(self, stock: Stock, settings: Mapping[str, Any]) -> None:
        self.sheets: dict[str, DataSheet] = {}
        content = stock_content(stock)
        self._stock = stock
        self._spellings = Counter(
            labels.plain(name) for name in {n for g in GROUPS for n in content.get(g, {})}
        )
        # A variant could not take away a plus group that a heading marks.
        varied = "plus_group" in repr(settings.get("variants", {}))
        self._plus = stock.plus_group and not varied
        # Left to the tables, the years and ages follow when the user adds one.
        variants = settings.get("variants", {}).values()
        if not any(_holds_tables(changes.get(key)) for changes in variants for key in _SPANNING):
            catches = [stock.catch_numbers, *(fleet.catch for fleet in stock.fleets.values())]
            years = {y for c in catches if c is not None for y in c.dropna(how="all").index}
            if years and range(min(years), max(years) + 1) == stock.years:
                del content["stock"]["years"]
            by_age = any(isinstance(content["biology"].get(name), tuple) for name in QUANTITIES)
            tabled = any(isinstance(v, pd.DataFrame) for v in content["biology"].values())
            if stock.catch_numbers is not None or (by_age and not tabled and not stock.catch_parts):
                del content["stock"]["ages"]
        if "catch_numbers" in content["stock"]:
            self._at_age("catch_numbers", content["stock"].pop("catch_numbers"), "numbers")
        placed = self._fleets(content.get("fleets", {}))
        self._biology(content["biology"])
        self._indices(content.get("indices", {}))
        self._own_sheets(content.get("age_indices", {}), "effort", varied)
        self._own_sheets(content.get("compositions", {}), "sample_size", varied)
        for table in (content["stock"], *(m for g in GROUPS for m in content.get(g, {}).values())):
            for key, default in _DEFAULTS.items():
                if table.get(key) == default:
                    del table[key]
        # A fleet with no table at all still needs its row.
        for name in [name for name in placed if not content["fleets"][name]]:
            del content["fleets"][name]
        self.content = {group: table for group, table in content.items() if table}

    def keep(self, title: str, table: pd.DataFrame) -> str:
        """Give a table a sheet that the settings must name."""
        stem = safe_name(title)[:_LONGEST_NAME]
        if role_of(stem) or role_of(f"{stem}_2") or units_in(stem) or stem == "history":
            stem = "table"
        name = unused_name(stem, self.sheets, "_{}")
        self.sheets[name] = DataSheet(f"# {text_cell(title)}", table)
        return name

    def _add(self, name: str, kind: str, table: pd.DataFrame, unit: str = "") -> None:
        unit = f" ({getattr(self._stock.units, unit)})" if unit else ""
        self.sheets[name] = DataSheet(TITLES[kind] + unit, table)

    def _at_age(self, kind: str, table: pd.DataFrame, unit: str) -> None:
        self._add(kind, kind, _marked(table, self._plus), unit)

    def _biology(self, biology: dict[str, Any]) -> None:
        columns = {}
        for name in QUANTITIES:
            unit = "weight" if name.endswith("weight") else ""
            if isinstance(biology.get(name), tuple):
                columns[name + f" ({self._stock.units.weight})" * bool(unit)] = biology.pop(name)
            elif isinstance(biology.get(name), pd.DataFrame):
                self._at_age(name, biology.pop(name), unit)
        if columns:
            table = pd.DataFrame(columns, pd.Index(self._stock.ages, name="age"))
            self._add("biology", "biology", _marked(table.T, self._plus).T.rename_axis("age"))

    def _fleets(self, fleets: dict[str, Any]) -> list[str]:
        """A fleet may join a sheet if it is on one already, or is the first that is not."""
        placed: list[str] = []
        for kind in ("catch", "effort"):
            columns: dict[str, pd.Series[float]] = {}
            for position, (name, fleet) in enumerate(fleets.items()):
                series, first = fleet.get(kind), next(iter(columns.values()), None)
                if series is None or position > len(placed) or not self._is_plain(name):
                    continue
                if is_index(name) or not may_be_fleet(name) or series.isna().all():
                    continue
                if first is None or first.index.equals(series.index):
                    columns[name] = fleet.pop(kind)
                    placed += [name] * (name not in placed)
            if columns:
                self._add(kind, kind, pd.DataFrame(columns), "biomass" if kind == "catch" else "")
        return placed

    def _indices(self, indices: dict[str, Any]) -> None:
        columns = {}
        for name, index in indices.items():
            if not self._is_plain(name) or not may_be_index(name):
                break
            if "cv" in index and index["cv"].isna().all():
                break
            columns[name] = index.pop("values")
            columns |= {f"{name}_cv": index.pop("cv")} if "cv" in index else {}
        if columns:
            self._add("indices", "indices", pd.DataFrame(columns).sort_index())

    def _own_sheets(self, members: dict[str, Any], beside: str, varied: bool) -> None:
        for name, member in members.items():
            kind = f"{member['by']}s" if "by" in member else "survey"
            sheet, table = name if name == kind else f"{kind} {name}", member["values"]
            is_usable = len(sheet) <= 31 and re.fullmatch(r"[\w .()-]+", sheet)
            if not is_usable or role_of(sheet) != Role(kind, name) or units_in(sheet):
                break
            if self._spellings[labels.plain(name)] > 1 or table.isna().to_numpy().all():
                break
            del member["values"]
            member.pop("by", None)
            table = _marked(table, member.get("plus_group", False) and not varied)
            extra = member.get(beside)
            if isinstance(extra, pd.Series) and extra.index.equals(table.index) and extra.any():
                table.insert(0, beside, member.pop(beside))
            self._add(sheet, kind, table)

    def _is_plain(self, name: str) -> bool:
        """Whether a column with this heading would be read as just this name."""
        known = labels.YEAR | labels.AGE | labels.LENGTH | set(NAMES["catch"])
        word = labels.plain(name)
        return (
            re.fullmatch(r"[^\W\d_][\w -]{0,60}", name) is not None
            and labels.without_unit(name) == name
            and self._spellings[word] == 1
            and not (word in known or _MEANINGFUL.search(word) or BESIDE.fullmatch(word))
            and not (labels.bin_of(name) or labels.is_summary(name) or units_in(name, heading=True))
            and labels.year_of(name) is None
        )


def _holds_tables(content: Any) -> bool:
    if isinstance(content, Mapping):
        return any(map(_holds_tables, content.values()))
    return isinstance(content, pd.Series | pd.DataFrame)


def _marked(table: pd.DataFrame, plus_group: bool) -> pd.DataFrame:
    last = table.columns[-1]
    return table.rename(columns={last: f"{last}+"} if plus_group else {})

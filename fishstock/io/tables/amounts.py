"""Tables of amounts by year or by age, in any layout."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import pandas as pd

from fishstock.data.limits import MOST_AGES, MOST_COLUMNS, MOST_YEARS
from fishstock.errors import InputError, spans, unknown
from fishstock.io.tables import labels
from fishstock.io.tables.grid import Grid, open_grid
from fishstock.io.tables.heading import NO_YEARS, Axis
from fishstock.io.tables.labels import plain, word
from fishstock.io.tables.layout import find_frame
from fishstock.io.tables.marks import Reading, plus_age, stated_units
from fishstock.io.tables.numbers import mark_of_columns, parse_number
from fishstock.io.tables.series import BESIDE, VALUES, Series, keys_of, not_a_bin, split_series
from fishstock.io.tables.totals import total_notes

# Columns that may stand beside those of the ages, besides effort and totals.
_BESIDE_AGES = re.compile(
    r"catch(es)?|landings|discards|yield|n|(index|cpue|survey)(_.*)?|totalnum|tonsland|sopcof.*"
)
_OTHER_AXIS = re.compile(r"\b(at|by)[ -](length|year[ -]?class|cohort)", re.IGNORECASE)
# No fish is first caught this old, but a year written with two digits may be.
_OLDEST_FIRST_AGE = 40


def read_table(path: Path, by: Axis | None = "year") -> Table:
    """Read delimited text, a workbook of one sheet, or ``book.xlsx#sheet``."""
    return Table(open_grid(path)).require(by)


class Table:
    """Series by year, or by age, from a table that is wide, long or transposed.

    Blank, NA and dashes are missing. A series is read only when asked for, so others may hold
    text. Every error names the file and the cell.

    Attributes:
        by: Whether the series are by ``"year"`` or by ``"age"``.
        reading: About the series last taken.
    """

    def __init__(self, grid: Grid) -> None:
        self._frame = frame = find_frame(grid)
        self.place, self.by, self.reading = grid.place, frame.by, Reading()
        self._series = split_series(frame)
        self._taken: set[Series] = set()
        self._aside: list[Series] = []
        keys, most = keys_of(frame), MOST_YEARS if self.by == "year" else MOST_AGES
        if max(keys) - min(keys) >= most:
            raise self.place.error(
                f"runs from {self.by} {min(keys)} to {max(keys)}, beyond the limit of {most:,} "
                f"{self.by}s"
            )
        texts = [[cell.text for cell in series.cells.values()] for series in self._series]
        self._mark, separator = mark_of_columns(texts, grid.delimiter)
        if separator:
            self._note(f"took numbers such as 1{separator}234 to be whole, and not decimals")

    @property
    def notes(self) -> list[str]:
        """What was passed over, or taken for granted."""
        unused = (s.title for s in self._aside if s not in self._taken and not s.is_blank)
        kind = "row" if self._frame.turned else "column"
        passed = (f"{self.place.name}: passed over the {kind} '{title}'." for title in unused)
        return list(dict.fromkeys([*self._frame.notes, *passed]))

    @property
    def names(self) -> list[str]:
        """Those of the series that are not of an age or a length, and hold any number."""
        return [s.title for s in self._series if s.bin is None and s.has_numbers]

    @property
    def has_bins(self) -> bool:
        return any(series.bin for series in self._series)

    @property
    def is_blank(self) -> bool:
        return all(series.is_blank for series in self._series)

    def require(self, by: Axis | None) -> Table:
        if by is not None and by != self.by:
            cause = NO_YEARS if by == "year" else "needs a column called 'age', and no years"
            raise self.place.error(cause, self._frame.heading[0].line)
        return self

    def find(self, *names: str) -> str | None:
        """The first of these series that the table has, unless it is blank."""
        found = self._matching(names, [s for s in self._series if s.bin is None])
        return found[0].title if found and not found[0].is_blank else None

    def note_unused(self) -> None:
        """Have ``notes`` name every series that is never taken."""
        self._aside += [series for series in self._series if series.title]

    def column(
        self, *names: str, or_only: bool = False, never: Collection[str] = (), signed: bool = False
    ) -> pd.Series[float]:
        """The first of these series that the table has.

        Args:
            or_only: Whether the table's only series will do, if it is not named in ``never``.
            signed: Whether an amount may be negative.
        """
        offered = [series for series in self._series if not (series.bin and series.measure)]
        found = self._matching(names, offered)
        if len(found) > 1:
            raise self._error(f"the column '{found[0].title}' appears more than once", found[1])
        if not found and or_only:
            found = [series for series in offered if series.has_numbers or len(offered) == 1]
            found = [series for series in found if not series.names & set(never)] * (
                len(found) == 1
            )
        if not found:
            titles = [s.title or s.heading.text for s in offered if s not in self._taken]
            cause = unknown("column", names[0], titles) if titles else f"has no column '{names[0]}'"
            if not offered:
                cause = "has several values a year, by age or length, but one a year is needed"
            raise self.place.error(cause, self._frame.heading[0].line)
        self.reading = Reading(stated_units(self._frame, found), plus_age(self._frame))
        return self._read(found[0], signed=signed)

    def bins(self, *names: str, kind: str = "") -> pd.DataFrame:
        """Years by labels such as ``3``, ``10-15`` or ``45+``.

        ``names`` choose among the quantities of a long table that has several. With a ``kind``,
        ``"age"`` or ``"length"``, a table that says it is by the other is refused.
        """
        return self._binned(self._group(names, (), kind))

    def ages(self, *names: str, never: Collection[str] = ()) -> pd.DataFrame:
        """Years by ages, of which the last may be marked as a plus group."""
        group = self._group(names, never, "age")
        ages = []
        for series in group:
            if (age := labels.age_of(series.bin or "")) is None:
                raise self._error(f"'{series.label and series.label.text}' is not an age", series)
            if age in ages:
                raise self._error(f"age {age} appears more than once", series)
            if (series.bin or "").endswith("+") and series is not group[-1]:
                raise self._error("only the oldest age can be a plus group", series)
            ages.append(age)
        if ages[-1] - ages[0] >= MOST_AGES:
            raise self._error(f"is beyond the limit of {MOST_AGES} ages", group[-1])
        table = self._binned(group).set_axis(ages, axis=1)
        if table.index[-1] < 1000 and group[0].label == group[0].heading:
            if ages[0] > _OLDEST_FIRST_AGE:
                cause = "could have its years down or across; write them with four digits"
                raise self.place.error(cause, group[0].heading.line)
            self._note(f"took {spans(table.index)} as the years and {spans(ages)} as the ages")
        return table

    def _group(self, names: Sequence[str], never: Collection[str], kind: str) -> list[Series]:
        """The series of one quantity, in the order of their bins."""
        self.require("year")
        for series in self._series:
            if series.bin is None:
                self._set_aside(series)
        groups: dict[tuple[str, str], list[Series]] = {}
        for series in filter(lambda series: series.bin, self._series):
            groups.setdefault((plain(series.owner), series.measure), []).append(series)
        if not groups:
            cause = "needs a column for each age or length, or a column called 'age' or 'length'"
            raise self.place.error(cause, self._frame.heading[0].line)
        firsts = [group[0] for group in groups.values()]
        main = [s for s in firsts if not BESIDE.fullmatch(word(s.measure))]
        found = self._matching(names, firsts) or [
            series for series in main if word(series.measure) in VALUES or len(main) == 1
        ]
        if len(found) != 1 or found[0].names & set(never) - set(map(plain, names)):
            cause = unknown("column", names[0] if names else "value", [s.title for s in firsts])
            raise self.place.error(cause, self._frame.heading[0].line)
        group = groups[plain(found[0].owner), found[0].measure]
        if kind and group[0].kind not in ("", kind):
            raise self._error(f"is by {group[0].kind}, but a table by {kind} is needed", group[0])
        if kind == "age" and not group[0].kind:
            self._refuse_other_axes()
        if len(group) > MOST_COLUMNS:
            raise self.place.error(f"has more than the limit of {MOST_COLUMNS:,} classes")
        return sorted(group, key=lambda series: labels.lower_edge(series.bin or ""))

    def _refuse_other_axes(self) -> None:
        """Where the headings are bare numbers, only a title can say that they are not ages."""
        for title in self._frame.titles:
            found = _OTHER_AXIS.search(title.text)
            if found and not re.search(r"\bages?\b", title.text, re.IGNORECASE):
                cause = f"says '{found[0]}', but a table by year and age is needed"
                raise self.place.error(cause, title)

    def _set_aside(self, series: Series) -> None:
        """Among ages, any other column must plainly be something else."""
        name = word(series.measure)
        known = BESIDE.fullmatch(name) or _BESIDE_AGES.fullmatch(name) or labels.is_summary(name)
        if not known and (series.has_numbers or re.search(r"\d", name)) and not self._is_long:
            raise self._error(not_a_bin(series.measure), series)
        self._aside.append(series)

    @property
    def _is_long(self) -> bool:
        return any(series.bin and series.measure for series in self._series)

    def _binned(self, group: list[Series]) -> pd.DataFrame:
        for left, right in pairwise(group):
            if left.bin == right.bin:
                raise self._error(f"the column '{right.bin}' appears more than once", right)
            text = (left.label or left.heading).text
            if re.fullmatch(rf"X\d+\.{labels.lower_edge(right.bin or ''):g}", text):
                raise self._error(
                    f"'{text}' may be a range that R renamed; write it as 10-15", left
                )
        table = pd.DataFrame({series.bin: self._read(series) for series in group}).sort_index()
        if absent := table.size - sum(len(series.cells) for series in group):
            self._note(
                f"{absent} year and age or length pair(s) have no row, so are missing, not 0"
            )
        for note in total_notes(self._frame, self._series, group, table, self._mark):
            self._note(note)
        last = group[-1]
        plus = (
            self.place.origin(last.label or last.heading)
            if (last.bin or "").endswith("+")
            else None
        )
        self.reading = Reading(stated_units(self._frame, group), plus)
        return table

    def _matching(self, names: Iterable[str], offered: list[Series]) -> list[Series]:
        for name in names:
            found = [s for s in offered if plain(name) in s.names or s.heading.text == name]
            found = [s for s in found if plain(name) in s.names or not (s.owner or s.measure)]
            if len(found) > 1:
                found = [series for series in found if plain(series.title) == plain(name)] or found
            if found:
                return found
        return []

    def _read(self, series: Series, *, signed: bool = False) -> pd.Series[float]:
        self._taken.add(series)
        values = {}
        for key, cell in series.cells.items():
            try:
                values[key] = parse_number(cell.text, self._mark)
                if values[key] < 0 and not signed:
                    raise ValueError(f"{cell.text} is negative; leave a missing value blank")
            except ValueError as error:
                plain_layout = not (self._frame.turned or series.owner or self._is_long)
                which = ", ".join(filter(None, [series.title, series.bin]))
                where = f"{self.by} {key}" + f" ({which})" * (not plain_layout)
                heading = "" if self._frame.turned else series.heading.text
                raise self.place.error(f"{where}: {error}", cell, heading) from None
        return pd.Series(values, dtype=float).sort_index().rename_axis(self.by)

    def _error(self, cause: str, series: Series) -> InputError:
        return self.place.error(cause, series.label or series.heading)

    def _note(self, text: str) -> None:
        self._frame.notes.append(f"{self.place.name}: {text}.")

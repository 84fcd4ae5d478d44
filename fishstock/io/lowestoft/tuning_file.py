"""A Lowestoft tuning file: effort and catch at age for each fleet or survey."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fishstock.data.limits import LAST_YEAR
from fishstock.data.validation import season
from fishstock.errors import InputError
from fishstock.io.lowestoft.lines import Line, Sheet, written

# In place of an age, marks an index of biomass.
NO_AGE = -1


@dataclass(frozen=True)
class TuningFleet:
    """One fleet: ``catch`` is years by ages, or has the one column ``NO_AGE``.

    A ``spare`` fleet comes after the number that its file declares, which is how working groups
    take a fleet out of an assessment without deleting it.
    """

    name: str
    timing: tuple[float, float]
    effort: pd.Series[float]
    catch: pd.DataFrame
    spare: bool = False

    @property
    def is_biomass(self) -> bool:
        return NO_AGE in self.catch.columns


def is_tuning_file(sheet: Sheet) -> bool:
    return bool(_headings(sheet.lines)) or _is_ica(sheet)


def read_tuning_file(sheet: Sheet) -> list[TuningFleet]:
    """Every fleet in the file, whatever count it declares. Remarks go to the sheet's notes."""
    if _is_ica(sheet):
        return [_ica_index(sheet)]
    lines, starts = sheet.lines, _headings(sheet.lines)
    _refuse_strays(sheet, lines[1 : starts[0] if starts else None])
    if not starts:
        raise sheet.error(None, "holds no fleet")
    ends = [*starts[1:], len(lines)]
    fleets = [_fleet(sheet, lines[start:end]) for start, end in zip(starts, ends, strict=True)]
    declared = lines[0].values[0] - 100
    if not 0 < declared < 100:
        return fleets
    if declared != len(fleets):
        sheet.notes.append(
            f"{sheet.path.name} declares {declared:g} fleet(s) but holds {len(fleets)}; "
            "all are read."
        )
    return [replace(fleet, spare=at >= declared) for at, fleet in enumerate(fleets)]


def _headings(lines: list[Line]) -> list[int]:
    """The position of each fleet's name: it comes before lines of years, timing and ages."""
    starts: list[int] = []
    for at in range(1, len(lines) - 3):
        years, timing, ages = lines[at + 1 : at + 4]
        is_clear = not starts or at > starts[-1] + 3
        if is_clear and years.whole(2) and len(timing.values) == 4 and ages.whole(2):
            starts.append(at)
    return starts


def _refuse_strays(sheet: Sheet, lines: Sequence[Line]) -> None:
    """Words followed by numbers are a fleet whose heading is damaged, and not a remark."""
    for line, following in pairwise(lines):
        if line.rest and following.values and not following.rest:
            raise sheet.error(
                line,
                f"the fleet '{line.text[:40]}' must go on with a line of its first and last year, "
                "one of two codes and its start and end in the year, and one of its first and "
                "last age",
            )


def _fleet(sheet: Sheet, lines: list[Line]) -> TuningFleet:
    name, year_line, period, age_line, *rows = lines
    years = sheet.span(year_line, "year")
    ages = [NO_AGE] if max(age_line.values) < 0 else list(sheet.span(age_line, "age"))
    try:
        timing = season((period.values[2], period.values[3]))
    except InputError as error:
        raise sheet.error(period, f"the period in the year {error.cause}") from None
    _refuse_strays(sheet, rows[len(years) :])
    values = sheet.block(rows, list(map(str, years)), 1 + len(ages), f" of '{name.text}'")
    for line in rows[len(years) :]:
        if line.rest:
            sheet.notes.append(
                f"{sheet.path.name}: passed over line {line.number}, '{line.text[:40]}'."
            )
    catch = pd.DataFrame(values[:, 1:], list(years), ages)
    return TuningFleet(name.text, timing, pd.Series(values[:, 0], list(years)), catch)


def _is_ica(sheet: Sheet) -> bool:
    lines = sheet.lines
    return len(lines) > 2 and lines[0].whole(3) and lines[1].text.upper().startswith("'YEAR'")


def _ica_index(sheet: Sheet) -> TuningFleet:
    """ICA's index of spawning biomass: counts, column names, then year, a flag and the value."""
    counts, _, *rows = sheet.lines
    if counts.values[0] != 1 or not 0 < counts.values[1] <= len(rows):
        raise sheet.error(counts, "must declare one index, and no more rows than follow")
    values = sheet.block(rows, [f"entry {at + 1}" for at in range(int(counts.values[1]))], 3)
    if ((values[:, 0] % 1 != 0) | (values[:, 0] > LAST_YEAR)).any():
        raise sheet.error(rows[0], "each row must start with its year")
    years = values[:, 0].astype(int)
    catch = pd.DataFrame(values[:, 2:], years, [NO_AGE])
    return TuningFleet(f"SSB {sheet.path.stem}", (0.0, 0.0), pd.Series(1.0, years), catch)


def tuning_file_text(title: str, fleets: Sequence[TuningFleet]) -> str:
    declared = max((at for at, fleet in enumerate(fleets, 1) if not fleet.spare), default=0)
    lines = [title, str(100 + (declared or len(fleets)))]
    for fleet in fleets:
        first, last = fleet.catch.index[[0, -1]]
        years, ages = list(range(first, last + 1)), fleet.catch.columns
        lines += [fleet.name, f"{first} {last}", "1 1 {!r} {!r}".format(*fleet.timing)]
        lines.append(f"{ages[0]} {ages[-1]}")
        lines += written(np.column_stack([fleet.effort.reindex(years), fleet.catch.reindex(years)]))
    return "\n".join([*lines, ""])

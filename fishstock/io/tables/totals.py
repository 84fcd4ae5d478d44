"""A table's own totals, as a check on its cells."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator

import pandas as pd

from fishstock.io.tables.cells import Cell
from fishstock.io.tables.layout import Frame
from fishstock.io.tables.numbers import parse_number
from fishstock.io.tables.series import Series

_TOTAL = re.compile(r"(grand )?(totals?|sum)\b.*", re.IGNORECASE)


def total_notes(
    frame: Frame, every: list[Series], group: list[Series], table: pd.DataFrame, mark: str | None
) -> Iterator[str]:
    """A total that disagrees with its cells points to a slip in typing."""
    if group[0].owner or group[0].measure:
        return
    positions = [frame.heading.index(series.heading) for series in group]
    rows = dict(zip(table.index, table.to_numpy().tolist(), strict=True))
    across = [
        [(cell, rows[year]) for year, cell in series.cells.items()]
        for series in every
        if series.bin is None and _TOTAL.fullmatch(series.measure)
    ]
    down = [
        [(row[at], table[s.bin].tolist()) for at, s in zip(positions, group, strict=True)]
        for row in frame.passed_over
        if len(row) > max(*positions, frame.key) and _TOTAL.fullmatch(row[frame.key].text)
    ]
    for sums in across + down:
        for cell, amount in _wrong(sums, mark):
            spot = frame.place.cell(cell.line, cell.column)
            yield f"the total in {spot} is {cell.text}, but its cells sum to {amount:.10g}"


def _wrong(
    sums: Iterable[tuple[Cell, list[float]]], mark: str | None
) -> Iterator[tuple[Cell, float]]:
    """Each total that is not the sum of its amounts, with that sum.

    If most are not, they are totals of something else, and none is given.
    """
    compared, wrong = 0, []
    for cell, amounts in sums:
        try:
            stated = parse_number(cell.text, mark)
        except ValueError:
            continue
        if not math.isnan(stated):
            known = [amount for amount in amounts if not math.isnan(amount)]
            # Whole numbers may each have been rounded by a half.
            slack = (len(known) + 1) / 2 * all(amount.is_integer() for amount in known)
            compared += 1
            if abs(sum(known) - stated) > max(slack, 0.01 * stated):
                wrong.append((cell, sum(known)))
    yield from wrong if len(wrong) <= compared / 2 else ()

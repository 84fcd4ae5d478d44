"""A table's own totals, as a check on its cells."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator

from fishstock.io.tables.cells import Cell

_TOTAL = re.compile(r"(grand )?(totals?|sum)\b.*", re.IGNORECASE)


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def wrong_totals(
    sums: Iterable[tuple[Cell, list[float]]], number: Callable[[str], float]
) -> Iterator[tuple[Cell, float]]:
    """Each total that is not the sum of its amounts, with that sum.

    If most are not, they are totals of something else, and none is given.
    """
    compared, wrong = 0, []
    for cell, amounts in sums:
        try:
            stated = number(cell.text)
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

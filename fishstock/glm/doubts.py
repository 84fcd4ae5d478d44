"""Notes on hauls and settings that can be fitted, but may not mean what the user intends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.estimation.text import listed
from fishstock.glm.formula import Variable, parse
from fishstock.glm.hauls import MISSING_CODES, Columns, plain
from fishstock.glm.settings import Selection, Settings
from fishstock.glm.variables import Factor


def of_levels(factor: Factor) -> Iterator[str]:
    spellings = Counter(map(str.casefold, factor.levels))
    if alike := [level for level in factor.levels if spellings[level.casefold()] > 1]:
        yield f"'{factor.variable}' has levels that differ only in case: {listed(alike)}."


def of_straight_line(variable: Variable, values: Array) -> Iterator[str]:
    """A few whole numbers that often recur are likely to be months, areas or vessels."""
    if not (values % 1).any():
        count = len(pd.unique(values))
        if np.ptp(values) < 24 or count <= min(100, len(values) / 5):
            yield (
                f"'{variable}' holds numbers, so it is fitted as a straight line; for one effect "
                f"for each of its {count} values, write factor({variable})."
            )


def of_codes(columns: Columns, name: str, used: Array) -> Iterator[str]:
    """A code for a missing value, in a column of measurements that is otherwise never negative."""
    column = columns.get(name)
    if column.dtype.kind in "fi":
        values = column.iloc[used]
        negative = values[values < 0]
        if len(negative) and negative.isin(MISSING_CODES).all():
            yield (
                f"Took {negative.iloc[0]:g} in '{name}' as a measurement, in {len(negative):,} "
                f'haul(s). If it means missing, leave it blank or add --keep "{name} >= 0".'
            )


def of_selection(selection: Selection, has_candidates: bool) -> Iterator[str]:
    if selection.by == "none" and selection.candidates:
        yield "The candidates were not tried, as selection.by is 'none'."
    if selection.by != "none" and not has_candidates:
        yield "Selection has no term to try; name some with --factors or --candidates."


def of_response(columns: Columns, settings: Settings, cpue: Array, used: Array) -> Iterator[str]:
    """``cpue ~`` means catch over effort, even if the table has its own column of that name."""
    if not settings.formula or "cpue" not in plain(parse(settings.formula).response):
        return
    heading = columns.find("cpue")
    if heading is None or columns.get(heading).dtype.kind not in "fiu":
        return
    with np.errstate(all="ignore"):
        agreement = pd.Series(columns.numbers(heading)[used]).corr(pd.Series(cpue))
    if not agreement > 0.999:
        yield (
            f"The column '{heading}' differs from the catch over the effort, which is what was "
            f"fitted. To fit that column, give --catch '{heading}' --no-effort."
        )

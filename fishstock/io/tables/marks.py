"""What a table says about its amounts: their units, and whether the last age is a plus group."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fishstock.io.tables import labels
from fishstock.io.tables.layout import Frame
from fishstock.io.tables.series import Series, keys_of
from fishstock.io.tables.units import Unit, units_in


class Reading(NamedTuple):
    """What a table said about the amounts last taken from it, and where.

    Attributes:
        units: Those in their headings or, failing that, in the titles.
        plus_group: Where the last age is marked as a plus group, if it is.
    """

    units: Sequence[tuple[Unit, str]] = ()
    plus_group: str | None = None


def stated_units(frame: Frame, group: list[Series]) -> list[tuple[Unit, str]]:
    """The units of some series, each with where it is written."""
    cells = {series.heading: None for series in group} | {
        series.label: None for series in group if series.label
    }
    own = [(unit, cell) for cell in cells for unit in units_in(cell.text, heading=True)]
    own += [(unit, group[0].heading) for unit in units_in(group[0].owner, heading=True)]
    stated = {text: cell for series in group for text, cell in series.units.items()}
    own += [(unit, cell) for text, cell in stated.items() for unit in units_in(f"({text})")]
    corner = frame.heading[frame.key]
    titles = [*frame.titles, corner, corner._replace(text=frame.place.sheet or "")]
    said = {unit.dimension for unit, _ in own}
    for dimension in ("mass", "count", "length"):
        found = [(u, c) for c in titles for u in units_in(c.text) if u.dimension == dimension]
        # A title that gives two units of one kind does not say which is whose.
        if dimension not in said and len({unit.size for unit, _ in found}) == 1:
            own += [(u, c) for u, c in found[:1] if dimension != "count" or group[0].bin]
    return [(unit, frame.place.origin(cell)) for unit, cell in own]


def plus_age(frame: Frame) -> str | None:
    """Where a table by age marks its last as a plus group."""
    if frame.by != "age":
        return None
    keys, origin = keys_of(frame), None
    for age, row in zip(keys, frame.body, strict=True):
        if (labels.bin_of(row[frame.key].text) or "").endswith("+"):
            if age != max(keys):
                raise frame.place.error("only the oldest age can be a plus group", row[frame.key])
            origin = frame.place.origin(row[frame.key])
    return origin

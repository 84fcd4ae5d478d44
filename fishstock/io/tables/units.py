"""Units written in a heading or a title, such as ``Catch (t)`` or ``numbers in thousands``."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

Dimension = Literal["mass", "count", "length"]

_SCALES = {
    r"thousands?|(?:[x×*] ?)?(?:1[ ,]?)?000'?s?|(?:[x×*] ?)?(?:10\^3|10³|1e3)": 1e3,
    r"millions?|(?:[x×*] ?)?(?:10\^6|10⁶|1e6)": 1e6,
    r"billions?|(?:[x×*] ?)?(?:10\^9|10⁹|1e9)": 1e9,
    r"hundreds": 1e2,
}
_BASES: dict[str, tuple[Dimension, float]] = {
    r"(?:metric )?(?:tonnes?|tons?)|mt|t": ("mass", 1e3),
    r"kilotonnes?|kt": ("mass", 1e6),
    r"kilogram(?:me)?s?|kilos|kgs?": ("mass", 1.0),
    r"gram(?:me)?s?|g": ("mass", 1e-3),
    r"pounds|lbs?": ("mass", 0.45359237),
    r"individuals": ("count", 1.0),
    r"cm": ("length", 0.01),
    r"mm": ("length", 0.001),
}
_SCALE, _BASE = "|".join(_SCALES), "|".join(_BASES)
_UNIT = re.compile(
    r"(?<![\w/.,-])"
    rf"(?:(?P<scale>{_SCALE})(?: ?(?:of )?(?P<scaled>{_BASE}|fish))?|(?P<base>{_BASE}))"
    # A rate, or thousands of something else, says nothing of the stock's units.
    r"(?![\w-]| ?/| per\b| of (?!fish)| (?:hours|days|hooks|h)\b)"
)
# In running text, these could be anything.
_SHORT = re.compile(r"t|g|mt|1[ ,]?000")


class Unit(NamedTuple):
    """As it was written, and its size in kilograms, fish or metres."""

    text: str
    dimension: Dimension
    size: float


def units_in(text: str, *, heading: bool = False) -> list[Unit]:
    text = " ".join(re.sub(r"[_]", " ", text[:500].lower()).replace("’", "'").split())
    # The Lowestoft programs print "Numbers*10**-3" over a table in thousands.
    text = re.sub(r"\*10\*\*-([369])\b", r" 10^\1", text)
    units = []
    for found in _UNIT.finditer(text):
        marked = re.search(r"([(\[]'?|\bin |\bunits?:? )$", text[: found.start()])
        is_suffix = heading and found.start() > 0 and found.end() == len(text)
        if _SHORT.fullmatch(found[0]) and not (marked or (is_suffix and found["base"])):
            continue
        scale = next((v for k, v in _SCALES.items() if re.fullmatch(k, found["scale"] or "")), 1.0)
        base = found["base"] or found["scaled"] or ""
        dimension, size = next(
            (unit for names, unit in _BASES.items() if re.fullmatch(names, base)), ("count", 1.0)
        )
        units.append(Unit(found[0], dimension, scale * size))
    return units

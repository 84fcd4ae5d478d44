"""Numbers as people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "--", "–", "—"})
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u00a0\u202f\u2009]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{thousands}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that most of a file's numbers show, or None if they leave it open."""
    votes = {".": 0, ",": 0}
    commas = False
    for cell in map(_tidy, cells):
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        commas = commas or (bool(fits) and "," in cell)
        if len(fits) == 1:
            votes[fits[0]] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    return "." if delimiter != ";" and not commas else None


def parse_number(cell: str, mark: str | None) -> float:
    """A cell's number, or NaN if it is missing. Raises ValueError with the cause."""
    if cell.lower() in MISSING:
        return math.nan
    text = _tidy(cell)
    if mark is None and _EITHER.fullmatch(text):
        raise ValueError(
            f"'{cell}' could be a decimal or a whole number with a thousands separator; save the "
            "file with decimal points, commas between cells and no thousands separators"
        )
    mark = mark or "."
    other = "," if mark == "." else "."
    if not _PATTERNS[mark].fullmatch(text):
        if _PATTERNS[other].fullmatch(text):
            raise ValueError(
                f"'{cell}' does not use the decimal mark '{mark}' of the other numbers"
            )
        raise ValueError(f"'{cell}' is not a number")
    value = float(text.replace(other, "").replace(mark, "."))
    if math.isinf(value):
        raise ValueError(f"'{cell}' is too large")
    return value


def _tidy(cell: str) -> str:
    cell = cell.replace("−", "-")
    return re.sub(r"[^\d.,+-]", "", cell) if _SPACED.fullmatch(cell) else cell

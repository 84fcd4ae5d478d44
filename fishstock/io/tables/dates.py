"""Dates and times of day as people write them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)
}
_CLOCK = re.compile(
    r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE
)
# A time of day after a date. Its zone is dropped: the clock time as written is what is wanted.
_STAMP = re.compile(
    r"(.{6,}?)(?:T|,? +(?:at )?)(\d\d?[:h]\d\d[\d:.,]*(?: ?[ap]\.?m\.?)?)"
    r" ?(?:Z|UTC|GMT|[+-][\d:]+)?",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_FIELDS = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})"
)
_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
# Two-digit years from this one on are in the 1900s.
CENTURY_TURN = 60


def parse_hours(cell: str) -> float:
    """``14:30``, ``14h30`` or ``2:30 pm`` in hours. A duration may run past 24."""
    found = _CLOCK.fullmatch(cell)
    if found and (found[2] or found[4]):
        hours, minutes = int(found[1]), int(found[2] or 0)
        seconds, half = float((found[3] or "0").replace(",", ".")), (found[4] or "").lower()
        if minutes < 60 and seconds < 61 and not (half and hours > 12):
            hours = hours % 12 + 12 * (half == "p") if half else hours
            return hours + minutes / 60 + seconds / 3600
    raise ValueError(f"'{cell}' is not a time")


def split_stamp(cell: str) -> tuple[str, str]:
    """The date and the time of day, which may be empty."""
    found = _STAMP.fullmatch(cell)
    return (found[1], found[2]) if found else (cell, "")


def date_fields(text: str) -> tuple[str, ...] | None:
    """The three parts of something that looks like a date."""
    found = _FIELDS.fullmatch(_WEEKDAY.sub("", text).lower())
    if found is None or any(f.isalpha() and f not in _MONTH_NUMBERS for f in found.groups()):
        return None
    return found.groups()


def is_date(cell: str) -> bool:
    """Whether a cell is a date, or what a spreadsheet makes of 10-15: 15-Oct or Oct-15."""
    short = re.fullmatch(r"\d\d?[-. ]+([a-z]{3})|([a-z]{3})[-. ]+\d\d?", cell.lower())
    if short:
        return (short[1] or short[2]) in _MONTH_NUMBERS
    return len(cell) < 60 and date_fields(split_stamp(cell)[0]) is not None


def date_order(texts: Iterable[str]) -> Order | None:
    """Whether the day or the month comes first, if some date has a day above 12 to show it."""
    votes: dict[Order, int] = {"dmy": 0, "mdy": 0}
    for fields in filter(None, map(date_fields, texts)):
        if _is_open(fields):
            votes["dmy"] += int(fields[0]) > 12 >= int(fields[1])
            votes["mdy"] += int(fields[1]) > 12 >= int(fields[0])
    return max(votes, key=lambda order: votes[order]) if any(votes.values()) else None


def parse_days(text: str, order: Order | None) -> int:
    """A date as days since 1 January 1970. Raises ValueError with the cause."""
    fields = date_fields(text)
    if fields is None:
        raise ValueError(f"'{text}' is not a date")
    if not _is_open(fields):
        year_first = len(fields[0]) == 4 or (order == "ymd" and len(fields[2]) < 4)
        order = "mdy" if fields[0].isalpha() else "ymd" if year_first else "dmy"
    elif order is None:
        raise ValueError(
            f"'{text}' could have the day or the month first; say which with --date-order dmy or "
            'mdy (date_order = "dmy" under [hauls])'
        )
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    try:
        century = {2: 1900 if int(year) >= CENTURY_TURN else 2000, 4: 0}[len(year)]
        date = datetime.date(century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day))
    except (KeyError, ValueError):
        words = ", ".join({"d": "day", "m": "month", "y": "year"}[letter] for letter in order)
        raise ValueError(f"'{text}' is not a date when read as {words}") from None
    return date.toordinal() - _UNIX_EPOCH


def _is_open(fields: tuple[str, ...]) -> bool:
    """Whether the fields themselves do not show their order."""
    return len(fields[0]) <= 2 and fields[1].isdigit()

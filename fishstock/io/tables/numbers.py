"""Numbers as people write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from fishstock.io.tables.cells import Merged, Number
from fishstock.io.tables.dates import is_date

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", ".", "..", "...", "…"}
    | {"-", "--", "---", "–", "—", "−"}
)
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u00a0\u202f\u2009]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMERIC = re.compile(r"[-+−]?[\d\s.,'’]*\d\.?([eE][-+]?\d+)?\s?%?")
_PLAIN = re.compile(r"\d{1,30}(\.\d*)?", re.ASCII)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Digits are grouped in threes or, as in India, in twos before the last three.
    group = rf"\{thousands}\d\d"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d)+|[1-9]\d?({group})+{group}\d)"
    return re.compile(rf"[+-]?({whole}(\{decimal}\d*)?|\{decimal}\d+)([eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_numeric(cell: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark."""
    return len(cell) < 100 and _NUMERIC.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that most of a file's numbers show, or None if they leave it open."""
    shown, commas = _shown(cells)
    return shown or ("." if delimiter != ";" and not commas else None)


def mark_of_columns(columns: list[list[str]], delimiter: str) -> tuple[str | None, str]:
    """The decimal mark, and any thousands separator that is known only by the size of the numbers.

    In a column of the likes of 97, 640 and 1,729, the sign marks thousands. That is accepted if it
    is the sign that goes with the delimiter, and otherwise leaves the mark in doubt.
    """
    cells = [cell for column in columns for cell in column]
    signs = [sign for column in columns for sign in _among_hundreds(column)]
    if not signs or _shown(cells)[0]:
        return decimal_mark(cells, delimiter), ""
    if set(signs) == {","} and delimiter != ";":
        return ".", ","
    if set(signs) == {"."} and delimiter == ";" and len(signs) > 2:
        return ",", "."
    return decimal_mark(cells, delimiter) if delimiter == "," else None, ""


def _shown(cells: Iterable[str]) -> tuple[str | None, bool]:
    """The mark that most numbers need, and whether any has a comma."""
    votes: Counter[str] = Counter()
    commas = False
    marked = Counter(c for c in cells if ("." in c or "," in c) and not isinstance(c, Number))
    for cell, count in marked.items():
        text = _tidy(cell.rstrip("% "))
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        commas = commas or (bool(fits) and "," in cell)
        if len(fits) == 1:
            votes[fits[0]] += count
    return max(".,", key=votes.__getitem__) if votes else None, commas


def _among_hundreds(cells: list[str]) -> list[str]:
    """The sign in each number such as 1,729, if the whole numbers reach 100 but never 1000."""
    texts = [cell for cell in cells if not isinstance(cell, Number)]
    largest = max((int(t) for t in texts if t.isdecimal() and len(t) < 20), default=0)
    return [text[-4] for text in texts if 100 <= largest < 1000 and _EITHER.fullmatch(text)]


def parse_number(cell: str, mark: str | None) -> float:
    """A cell's number, or NaN if it is missing. Raises ValueError with the cause."""
    if is_missing(cell):
        return math.nan
    if isinstance(cell, Merged):
        raise ValueError("is merged with another cell; unmerge them, and give each its own value")
    if isinstance(cell, Number) or (mark == "." and _PLAIN.fullmatch(cell)):
        value = float(cell)
    elif cell.endswith("%") and is_numeric(cell):
        value = float(f"{_written(cell[:-1].rstrip(), mark) / 100:.15g}")
    else:
        value = _written(cell, mark)
    if math.isinf(value):
        raise ValueError(f"'{cell[:40]}' is too large")
    return value


def _written(cell: str, mark: str | None) -> float:
    text = _tidy(cell)
    if mark is None and _EITHER.fullmatch(text):
        raise ValueError(
            f"'{cell}' could be a decimal or a whole number with a thousands separator; save the "
            "file with decimal points, commas between cells and no thousands separators"
        )
    mark = mark or "."
    other = "," if mark == "." else "."
    if _PATTERNS[mark].fullmatch(text):
        return float(text.replace(other, "").replace(mark, "."))
    if _PATTERNS[other].fullmatch(text):
        raise ValueError(f"'{cell}' does not use the decimal mark '{mark}' of the other numbers")
    raise ValueError(f"'{cell[:40]}' {_instead(cell)}")


def _instead(cell: str) -> str:
    if cell.startswith("="):
        return "is a formula with no saved value; open the file in a spreadsheet and save it"
    if re.fullmatch(r"#[A-Z/0]+[!?]|#+|Err:\d+", cell):
        return "is a spreadsheet's error, not a number"
    if is_date(cell):
        return "is a date, not a number; a spreadsheet may have changed what was typed"
    return "is not a number"


def _tidy(cell: str) -> str:
    if not cell.isascii():
        # Only the digits of other scripts and widths: 10² is not 102.
        cell = "".join(
            unicodedata.normalize("NFKC", sign) if "！" <= sign <= "～" else sign for sign in cell
        ).replace("−", "-")
    return re.sub(r"[^\d.,+-]", "", cell) if _SPACED.fullmatch(cell) else cell

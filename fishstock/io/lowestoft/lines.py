"""The lines of a Lowestoft file, as numbers."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fishstock._arrays import Array
from fishstock.data.limits import LARGEST_TABLE, LAST_AGE, LAST_YEAR, MOST_AGES, MOST_YEARS
from fishstock.errors import InputError
from fishstock.io.text import read_text

_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_MISSING_WORDS = ("na", "nan", "")
MISSING_CODES = (-1, -9)


class Line(NamedTuple):
    """A line that is not blank.

    Attributes:
        values: The numbers that it starts with.
        rest: The first word after them, if there is one.
        gapped: Whether two tabs meet among the numbers, as around a blank cell.
    """

    number: int
    text: str
    values: list[float]
    rest: str
    gapped: bool

    def whole(self, count: int) -> bool:
        """Whether it starts with exactly this many numbers, all whole."""
        return len(self.values) == count and all(value.is_integer() for value in self.values)


class Sheet:
    """A file's title, and the lines after it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        texts = read_text(path, largest=LARGEST_TABLE).replace("\u2212", "-").split("\n")
        if not any(text.strip() for text in texts):
            raise InputError("is empty", origin=str(path))
        # A comma separates values only in a file whose range of years is written with one.
        years = re.compile(r"\s*\d{4}\s*([,;])\s*\d{4}[\s,;]*(#.*)?")
        self._mark = next(
            (found[1] for text in texts[:12] if (found := years.fullmatch(text))), None
        )
        lines = [
            line for at, text in enumerate(texts[1:], start=2) if (line := self._line(at, text))
        ]
        self.title = texts[0].strip(" \t,;")
        while lines and not lines[0].values:
            self.title = self.title or lines[0].text
            lines.pop(0)
        self.lines = lines

    def error(self, line: Line | None, cause: str) -> InputError:
        return InputError(
            cause, origin=f"{self.path}, line {line.number}" if line else str(self.path)
        )

    def span(self, line: Line, kind: str) -> range:
        """The first and last year or age."""
        most, last = (MOST_YEARS, LAST_YEAR) if kind == "year" else (MOST_AGES, LAST_AGE)
        if not line.whole(2) or not 0 <= line.values[0] <= line.values[1]:
            raise self.error(line, f"must give the first and last {kind}, not '{line.text[:40]}'")
        if line.values[1] - line.values[0] >= most or line.values[1] > last:
            cause = f"'{line.text[:40]}' is beyond the limit of {most:,} {kind}s, up to {last}"
            raise self.error(line, cause)
        return range(int(line.values[0]), int(line.values[1]) + 1)

    def block(self, lines: list[Line], labels: list[str], width: int, owner: str = "") -> Array:
        """One row of ``width`` amounts for each label. What lies beyond them is noted."""
        rows, prefix = lines[: len(labels)], f"{self.path.name}{owner}"
        widest = max((len(line.values) for line in rows), default=0)
        dated = widest > width and all(
            line.values[:1] == [float(label)] if label.isdigit() else False
            for line, label in zip(rows, labels, strict=False)
        )
        for line, label in zip(rows, labels, strict=False):
            self._check_row(line, label, width + dated, widest)
        if len(rows) < len(labels):
            raise self.error(
                rows[-1] if rows else None,
                f"the rows{owner} end after {len(rows)}, but the heading promises {len(labels)}",
            )
        if dated:
            self.notes.append(f"{prefix}: passed over a first column that holds the year.")
        if widest > width + dated:
            self.notes.append(f"{prefix}: passed over {widest - width - dated} surplus column(s).")
        if surplus := [line for line in lines[len(labels) :] if line.values and not line.rest]:
            self.notes.append(
                f"{prefix}: passed over {len(surplus)} surplus row(s), from line "
                f"{surplus[0].number}."
            )
        values = np.array([line.values[dated : dated + width] for line in rows])
        return np.where(values < 0, np.nan, values)

    def _check_row(self, line: Line, label: str, width: int, widest: int) -> None:
        found = len(line.values)
        # One number before some words may be the start of a remark, such as "2016 revised".
        if line.rest and (found < width or width == 1):
            hint = "; write decimal points and no thousands separators" * ("," in line.rest)
            raise self.error(line, f"the row for {label}: '{line.rest[:40]}' is not a number{hint}")
        if found < width:
            raise self.error(line, f"the row for {label} has {found} values, but needs {width}")
        if line.gapped and found < widest:
            raise self.error(
                line, f"the row for {label} has a blank cell; write -1 if it is missing"
            )
        for value in line.values[:width]:
            if math.isinf(value) or (value < 0 and value not in MISSING_CODES):
                raise self.error(
                    line,
                    f"the row for {label}: {value:g} is not an amount; write -1 if it is missing",
                )

    def _line(self, number: int, text: str) -> Line | None:
        data = text.partition("#")[0].replace("\u200b", "").replace("\ufeff", "").strip()
        words = data.split()
        if self._mark:
            cells = data.rstrip(f" \t{self._mark}").split(self._mark)
            words = [word for cell in cells for word in cell.split() or [""]] if any(cells) else []
        if not words:
            return None
        values = []
        for word in words:
            if word.lower() in _MISSING_WORDS:
                values.append(math.nan)
            elif _NUMBER.fullmatch(word):
                values.append(float(word.lower().replace("d", "e")))
            else:
                break
        rest = words[len(values)] if len(values) < len(words) else ""
        shown = text.strip().rstrip(f" \t{self._mark or ''}")
        return Line(number, shown, values, rest, bool(re.search(r"\t *\t", data)))


def written(values: Array) -> list[str]:
    """Rows of numbers that read back exactly, with -1 for a missing one."""
    return [
        "\t".join("-1" if math.isnan(value) else repr(value).removesuffix(".0") for value in row)
        for row in np.atleast_2d(np.asarray(values, float)).tolist()
    ]

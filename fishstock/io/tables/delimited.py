"""Delimited text as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from fishstock.io.tables.cells import Place, Row
from fishstock.io.text import read_decoded

# A spreadsheet's #N/A or #REF! is a cell, not a comment.
_COMMENT = re.compile(r"\s*#(?!(N/A|[A-Z/0]+[!?])[,;\t|])")
_MARKS = "\t;|,"


def read_lines(path: Path, largest: int) -> tuple[list[str], str, bool]:
    """The lines, with comments made blank; the delimiter; and whether the text is not Unicode."""
    text, guessed = read_decoded(path, largest=largest)
    lines = text.split("\n")
    if "#" in text:
        lines = ["" if _COMMENT.match(line) else line for line in lines]
    if declared := re.fullmatch(r'"?sep=([^"\w])"?[,;\t]*', lines[0]):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    return lines, delimiter, guessed


def split_lines(lines: Iterable[str], delimiter: str, place: Place) -> Iterator[Row]:
    """The rows that are not blank, one at a time. A quoted cell may run over several lines."""
    ended = (line + "\n" for line in lines)
    reader, line = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise place.error(f"cannot be read: {error}", line) from None


def _delimiter(lines: list[str]) -> str:
    """The first mark found in most lines. A comma is tried last, as it may be a decimal mark."""
    sample = [re.sub(r'"[^"]*"', "0", line[:2000]).strip(" ") for line in lines[:200]]
    sample = [line for line in sample if line.strip()]
    marks = _MARKS
    for line, following in pairwise(sample):
        # A mark that the heading lacks belongs to the cells.
        if re.match(r"year\W", line, re.IGNORECASE) and re.match(r"\d{4}\W", following):
            marks = "".join(mark for mark in _MARKS if mark in line)
            break
    # A short table may have more titles and footnotes than rows.
    rows = [line for line in sample if re.match(r"\W*\d", line)]
    for some in (sample, rows):
        for mark in marks:
            if sum(mark in line for line in some) > len(some) / 2:
                return mark
    return " "

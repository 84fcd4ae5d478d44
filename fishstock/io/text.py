"""Text files, however they were saved, as lines or as a grid of cells."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fishstock.errors import InputError, unknown

LARGEST_FILE = 500_000_000
_COMMENT = re.compile(r"\s*#(?!N/A[,;\t|])")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    """The rows of a delimited file that are neither blank nor ``#`` comments."""

    rows: list[Row]
    delimiter: str


def read_text(path: Path, *, code_page: bool = True) -> str:
    """A file's text with ``\\n`` line ends: UTF-8, UTF-16 or UTF-32.

    With ``code_page``, anything else is read as Windows-1252. Digits are the same in every code
    page, so for a table of numbers a wrong guess can only garble a heading.
    """
    try:
        if not path.is_file():
            raise InputError(_absent(path), origin=str(path))
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"is larger than {LARGEST_FILE // 10**6} MB", origin=str(path))
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", origin=str(path)) from None
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        if not code_page and b"\0" not in raw:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError("must be saved as UTF-8", origin=f"{path}, line {line}") from None
        text = raw.decode("cp1252", errors="replace")
    if "\0" in text or raw.startswith(b"PK\x03\x04"):
        raise InputError("is not a text file; save it as CSV or plain text", origin=str(path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_grid(path: Path) -> Grid:
    """Split a file at commas, semicolons, tabs, bars or, failing those, runs of spaces."""
    lines, delimiter = read_lines(path)
    rows = list(split_lines(lines, delimiter, path))
    if not rows:
        raise InputError("is empty", origin=str(path))
    return Grid(rows, delimiter)


def read_lines(path: Path) -> tuple[list[str], str]:
    """Every line of a delimited file, with comments made blank, and the delimiter."""
    text = read_text(path)
    lines = text.split("\n")
    if "#" in text:
        # A spreadsheet's #N/A is a cell, not a comment.
        lines = ["" if _COMMENT.match(line) else line for line in lines]
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    return lines, delimiter


def split_lines(lines: Iterable[str], delimiter: str, path: Path) -> Iterator[Row]:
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
        raise InputError(f"cannot be read: {error}", origin=f"{path}, line {line}") from None


def _absent(path: Path) -> str:
    if path.exists():
        return "is not a file"
    if not path.parent.is_dir():
        return "no such file"
    return unknown("file", path.name, sorted(other.name for other in path.parent.iterdir())[:50])


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    sample = raw[:400]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return raw.decode(encoding)
    return raw.decode("utf-8")


def _delimiter(lines: list[str]) -> str:
    """The first mark found in most lines. A comma is tried last, as it may be a decimal mark."""
    sample = [line for line in lines[:200] if line.strip()]
    found = (mark for mark in "\t;|," if sum(mark in line for line in sample) > len(sample) / 2)
    return next(found, " ")

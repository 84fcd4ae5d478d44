"""Text files, however they were saved."""

from __future__ import annotations

import codecs
import difflib
from pathlib import Path

from fishstock.data.limits import LARGEST_FILE
from fishstock.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, largest: int = LARGEST_FILE) -> bytes:
    try:
        if not path.is_file():
            raise InputError(absence(path), origin=str(path))
        if path.stat().st_size > largest:
            raise InputError(f"is larger than the limit of {largest // 10**6} MB", origin=str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", origin=str(path)) from None


def read_text(path: Path, *, code_page: bool = True, largest: int = LARGEST_FILE) -> str:
    """A file's text with ``\\n`` line ends: UTF-8, UTF-16 or UTF-32.

    With ``code_page``, anything else is read as Windows-1252. Digits are the same in every code
    page, so for a table of numbers a wrong guess can only garble a heading.
    """
    return read_decoded(path, code_page=code_page, largest=largest)[0]


def read_decoded(path: Path, *, code_page: bool = True, largest: int) -> tuple[str, bool]:
    """As ``read_text``, and whether the code page had to be guessed."""
    raw, guessed = read_bytes(path, largest), False
    try:
        text = _decode(raw)
    except UnicodeDecodeError as error:
        if not code_page and b"\0" not in raw:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError("must be saved as UTF-8", origin=f"{path}, line {line}") from None
        text, guessed = raw.decode("cp1252", errors="replace"), True
    if "\0" in text or raw.startswith(b"PK\x03\x04"):
        raise InputError("is not a text file; save it as CSV or plain text", origin=str(path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), guessed


def absence(path: Path) -> str:
    """Why a file cannot be found."""
    if path.exists():
        return "is not a file"
    if not path.parent.is_dir():
        return "no such file"
    nearest = difflib.get_close_matches(
        path.name, [other.name for other in path.parent.iterdir()], 1
    )
    return f"no such file; did you mean '{nearest[0]}'?" if nearest else "no such file"


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    sample = raw[:400]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return raw.decode(encoding)
    return raw.decode("utf-8")

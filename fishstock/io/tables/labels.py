"""Headings, years, ages and length classes as people write them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

YEAR = frozenset({"year", "years", "yr", "ano", "annee", "anno", "jahr", "jaar", "ar", "aar"})
AGE = frozenset({"age", "ages", "age_group", "age_class", "edad", "idade", "alter", "alder"})
LENGTH = frozenset({"length", "lengths", "len", "length_class", "length_group", "bin", "size"})
# Stands for the age after the last one that has a number.
PLUS_GROUP = "+"

_SUMMARY = re.compile(r"(grand |sub-?)?(totals?|sum|mean|average|all)(\b|_).*", re.IGNORECASE)
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_UNIT_SUFFIX = re.compile(
    r"[\s_,.]+(in[\s_])?(t|kt|kg|g|tonnes|tons|grams|thousands|millions|'?000s?|cm|mm)$", re.I
)
_YEAR = re.compile(
    r"(?:x|y|yr|year)?[ _]?(\d{1,4}|[12][ ,.]\d{3})(?:[.,]0{1,2})? ?\**|(\d{4})-01-01.*"
)
_EDGE = r"(\d{1,6}(?:[.,]\d{1,17})?)"
_BIN = re.compile(
    r"(?:(?:[a-z_ ]*[_ ])?ages?|edad|length|len|[alxncw])?(?:(?<=[a-z])[ _.:=-]*)?"
    rf"(?:(>=|≥|<) ?)?{_EDGE}"
    rf"(?: ?(?:[-–—−_]|to) ?{_EDGE})?"
    r"(?: ?(?:cm|mm|yrs?|years?))?"
    r"([ _]?(?:\+|plus|p|(?:and|&|or) (?:over|older|above|more))(?: ?(?:gp|group|cm|mm))?)?"
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A name without regard to case, accents, spaces, hyphens or dots."""
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    return re.sub(r"[\s_.-]+", "_", "".join(c for c in letters if not unicodedata.combining(c)))


def without_unit(heading: str) -> str:
    """``Catch`` from ``Catch (t)`` or ``Catch in tonnes``."""
    heading = " ".join(heading[:200].split())
    return _UNIT_SUFFIX.sub("", _BRACKETS.sub("", heading)) or heading


@lru_cache(maxsize=4096)
def word(heading: str) -> str:
    """A heading as it is compared with the names that have a meaning."""
    return plain(without_unit(heading)).strip("_:")


def is_summary(text: str) -> bool:
    """Whether a row or a column of this name holds totals or means."""
    return _SUMMARY.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def year_of(text: str) -> int | None:
    """The year in ``1979``, ``1979.0``, ``X1979`` or ``1979*``."""
    found = _YEAR.fullmatch(_simple(text))
    return int(re.sub(r"\D", "", found[1] or found[2])) if found else None


def is_calendar_year(text: str) -> bool:
    """Whether this can only be a year, and not an age."""
    return 1000 <= (year_of(text) or 0) < 3000


@lru_cache(maxsize=4096)
def bin_of(text: str) -> str | None:
    """``3``, ``10-15`` or ``45+`` from the likes of ``Age 3``, ``10–15 cm`` and ``45 and over``."""
    text = _BRACKETS.sub("", _simple(text))
    if re.fullmatch(r"\+ ?(gp|group)|plus[ _-]?(gp|group)?", text):
        return PLUS_GROUP
    if (found := _BIN.fullmatch(text)) is None:
        return None
    sign, lower, upper, plus = found.groups()
    if upper and (sign or plus):
        return None
    if sign == "<":
        return None if plus else f"0-{lower}".replace(",", ".")
    return (f"{lower}-{upper}" if upper else lower + "+" * bool(sign or plus)).replace(",", ".")


def kind_of(label: str, heading: str) -> str:
    """``"age"`` or ``"length"``, if a class's label or the heading of the labels says which."""
    words = set(re.findall(r"[a-z]+", plain(f"{label} {heading}")))
    if words & {"length", "lengths", "len", "cm", "mm"}:
        return "length"
    return "age" if words & AGE else ""


def age_of(text: str) -> int | None:
    """The age in a label, which may be that of a plus group."""
    found = re.fullmatch(r"(\d{1,3})(\.0{1,2})?\+?", bin_of(text) or "")
    return int(found[1]) if found else None


def lower_edge(label: str) -> float:
    return float(re.split(r"[-+]", label)[0])


def _simple(text: str) -> str:
    text = " ".join(text[:200].lower().split())
    if re.fullmatch(r"\d(\.\d+)?e\+0?[0-3]", text):
        return f"{float(text):.10g}"
    if text.isascii():
        return text
    # A raised digit marks a footnote.
    return unicodedata.normalize("NFKC", re.sub(r"[¹²³⁰-⁹]", "", text)).replace("â", "a")

"""What a sheet holds, by its name."""

from __future__ import annotations

import re
from typing import NamedTuple

from fishstock.data.parts import PARTS
from fishstock.data.stock import QUANTITIES
from fishstock.io.bare import is_about_index
from fishstock.io.column_names import NAMES
from fishstock.io.tables.excel import PROSE, Book
from fishstock.io.tables.labels import is_summary, without_unit, word

GUIDE, SETTINGS, VARIANTS = "read me", "settings", "variants"
_EITHER_WEIGHT = set(NAMES["stock_weight"]) & set(NAMES["catch_weight"])
_KINDS: dict[str, tuple[str, ...]] = {
    "guide": PROSE,
    SETTINGS: (SETTINGS, "options"),
    VARIANTS: (VARIANTS,),
    "catch_numbers": (*NAMES["catch_numbers"][:-1], "catch_numbers_at_age"),
    "catch": NAMES["catch"],
    "effort": NAMES["effort"],
    "indices": ("indices", "index", "cpue"),
    "biology": ("biology",),
    **{name: tuple(n for n in NAMES[name] if n not in _EITHER_WEIGHT) for name in QUANTITIES},
    **{
        f"{part}.{key}": (f"{part}_{key}",)
        for part in PARTS
        for key in ("numbers", "weight", "mass")
    },
}
# A sheet of one of these kinds is a member of its own, named by the rest of the sheet's name.
_MEMBER = re.compile(r"(survey|ages|lengths)(?:[\s_-]+(.+))?", re.IGNORECASE)
_NOT_A_FLEET = re.compile(
    r"(^|_)(tac|quota|advice|sop|price|ssb|biomass|unnamed|combined|overall)(\b|_)"
)
_BIOLOGICAL = re.compile(r"(^|_)(weights?|wt|maturity|mat|lengths?|effort)($|_)")


class Role(NamedTuple):
    kind: str
    member: str = ""


def role_of(sheet: str) -> Role | None:
    name = word(sheet)
    for kind, names in _KINDS.items():
        if name in names or (kind in QUANTITIES and name.removesuffix("_at_age") in names):
            return Role(kind)
    if found := _MEMBER.fullmatch(without_unit(sheet)):
        member = found[2] or ""
        # A survey's CVs and mean weights are by year and age too, but are not indices.
        if found[1].lower() == "survey" and (
            is_about_index(member) or _BIOLOGICAL.search(word(member))
        ):
            return None
        return Role(found[1].lower(), member or found[1].lower())
    return None


def may_be_fleet(heading: str) -> bool:
    """Whether a column beside those of the fleets could be one too."""
    return not is_summary(heading) and not _NOT_A_FLEET.search(word(heading))


def holds_stock(book: Book) -> bool:
    """Whether a workbook is a stock, and not one table with perhaps a sheet of notes."""
    roles = [role_of(sheet) for sheet in book.sheets]
    return Role(SETTINGS) in roles or sum(role != Role("guide") for role in roles) > 1

"""The headings under which each quantity is looked for, in plain form and best first."""

from __future__ import annotations

from fishstock.errors import Key

_WEIGHT = ("weight", "weights", "mean_weight")
NAMES = {
    "catch": ("catch", "catches", "landings", "yield", "total_catch", "total_landings", "caton"),
    "effort": ("effort", "fishing_effort"),
    "index": ("index", "cpue", "lpue", "survey"),
    "catch_numbers": (
        "catch_numbers",
        "catch_at_age",
        "catch_n",
        "canum",
        "numbers",
        "number",
        "n",
    ),
    "natural_mortality": ("natural_mortality", "m", "natmor"),
    "maturity": ("maturity", "mat", "proportion_mature", "matprop"),
    "stock_weight": ("stock_weight", "stock_weights", "stock_wt", "west", *_WEIGHT),
    "catch_weight": ("catch_weight", "catch_weights", "catch_wt", "weca", *_WEIGHT),
    "f_before_spawning": ("f_before_spawning", "harvest_spwn", "fprop"),
    "m_before_spawning": ("m_before_spawning", "m_spwn", "mprop"),
    "length": ("length", "lengths", "mean_length"),
    "selectivity": ("selectivity", "sel"),
    "ssb": ("ssb", "spawning_biomass", "spawners"),
    "recruits": ("recruits", "recruitment", "rec"),
}
# What a member's own name stands for.
_MAIN = ("catch", "values")


def column_names(key: Key) -> list[str]:
    """For a key of a project file, such as ``("fleets", "trawl", "catch")``."""
    quantity = str(key[-1])
    names = list(NAMES.get(quantity, [quantity]))
    if len(key) == 2:
        return names + ["catch"] * (quantity == "catch_numbers")
    owner = str(key[1])
    return [owner] * (quantity in _MAIN) + [f"{owner}_{quantity}", *names]


def others(key: Key) -> set[str]:
    """The headings that say a column is something else, even if it is a table's only one."""
    if key[0] == "indices" and key[-1] == "values":
        return {*NAMES["effort"], *NAMES["catch"]}
    if key[0] == "catch_parts" or key[-1] == "values":
        return {"effort"}
    return {name for names in NAMES.values() for name in names} - set(column_names(key))

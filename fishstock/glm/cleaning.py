"""Remove the hauls that cannot or should not be used, and account for each."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.text import listed
from fishstock.glm.hauls import Columns
from fishstock.glm.settings import Settings

_RULE = re.compile(r"\s*(.+?)\s*(<=|>=|==|!=|<|>|=|\snot in\s|\sin\s)\s*([^<>=]+?)\s*")
_ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Cleaning:
    """Applies the rules in order. A haul is counted against the first that it breaks.

    Attributes:
        kept: Whether each haul passed every rule.
        notes: One sentence for all that the user's rules removed, and one for each other cause.
    """

    def __init__(self, columns: Columns, settings: Settings, needed: Iterable[str]) -> None:
        self._columns = columns
        self._steps: list[tuple[str, Array]] = []
        self.kept = np.ones(len(columns.rows), dtype=bool)
        self.notes: list[str] = []
        for key, name in [("catch", settings.catch), *(("effort", e) for e in settings.effort)]:
            try:
                columns.get(name)
            except InputError as error:
                advice = f"name the {key} with --{key}; if the catch is a rate, give --no-effort"
                raise InputError(f"{error.cause} ({advice})", (key,)) from None
        with within("catch"):
            self._catch = columns.numbers(settings.catch)
        for position, rule in enumerate(settings.keep):
            with within("keep", position):
                self._remove(f"not {rule.strip()}", self._breaks(rule))
        if removed := int((~self.kept).sum()):
            self.notes.append(f"The keep rules removed {removed:,} of {len(self.kept):,} hauls.")
        ruled = [_split(rule)[0] for rule in settings.keep]
        for name in dict.fromkeys([settings.catch, *settings.effort, *needed, *ruled]):
            self._discard(f"missing {name}", columns.get(name).isna().to_numpy())
        for name in (settings.catch, *settings.effort):
            self._refuse_negative(name)
        for name in settings.effort:
            self._discard(f"zero {name}", columns.numbers(name) == 0, ", as they have no CPUE")
        if not self.kept.any():
            causes = listed(f"{rule} ({len(rows):,})" for rule, rows in self._steps if len(rows))
            raise InputError(f"no haul is left after cleaning: {causes}", ("keep",))

    def table(self) -> pd.DataFrame:
        """What each rule removed: ``hauls``, their ``catch``, and the hauls ``remaining``."""
        counts = np.array([len(rows) for _, rows in self._steps], dtype=int)
        columns = {
            "hauls": counts,
            "catch": [np.nansum(self._catch[rows]) for _, rows in self._steps],
            "remaining": len(self.kept) - np.cumsum(counts),
        }
        return pd.DataFrame(columns, pd.Index([rule for rule, _ in self._steps], name="reason"))

    def removed(self) -> pd.DataFrame:
        """The ``reason`` for each haul that was removed, by its line or row."""
        reasons = np.empty(len(self.kept), dtype=object)
        for rule, rows in self._steps:
            reasons[rows] = rule
        rows_removed = pd.Index(self._columns.rows[~self.kept], name=self._columns.row_word)
        return pd.DataFrame({"reason": reasons[~self.kept]}, rows_removed)

    def _remove(self, reason: str, bad: Array) -> None:
        self._steps.append((reason, np.flatnonzero(bad & self.kept)))
        self.kept &= ~bad

    def _discard(self, reason: str, bad: Array, why: str = "") -> None:
        """Remove hauls that no rule of the user's asked to, and say which."""
        rows = self._columns.rows[bad & self.kept]
        if len(rows):
            self._remove(reason, bad)
            where = f"{self._columns.row_word} {listed(rows, 3)}"
            self.notes.append(f"Left out {len(rows):,} haul(s) with {reason}{why}: {where}.")

    def _refuse_negative(self, name: str) -> None:
        values = self._columns.numbers(name)
        for position in np.flatnonzero((values < 0) & self.kept)[:1]:
            raise self._columns.error(
                position,
                name,
                f"{values[position]:g} is negative; leave a missing value blank, or remove such "
                f'hauls with --keep "{name} >= 0"',
            )

    def _breaks(self, rule: str) -> Array:
        """The hauls that are known to break a rule. A missing value is dealt with later."""
        name, sign, text = _split(rule)
        column = self._columns.get(name)
        if sign in _ORDERINGS:
            values = column if column.dtype.kind == "M" else self._columns.numbers(name)
            meets = _ORDERINGS[sign](values, _value(text, column))
        else:
            items = (
                re.sub(r"^c?[(\[](.*)[)\]]$", r"\1", text).split(",") if "in" in sign else [text]
            )
            if column.dtype.kind in "fiuM":
                meets = column.isin([_value(item, column) for item in items])
            else:
                labels = [item.strip().strip("'\"") for item in items]
                known = {str(label): label for label in column.dropna().unique()}
                for label in (label for label in labels if label not in known):
                    raise InputError(unknown(f"value of {name}", label, sorted(known)[:30]))
                meets = column.isin([known[label] for label in labels])
            meets = ~meets if sign in ("!=", "not in") else meets
        return ~np.asarray(meets) & column.notna().to_numpy()


def _split(rule: str) -> tuple[str, str, str]:
    found = _RULE.fullmatch(rule)
    if found is None or re.search("[<>=]", found[1]):
        raise InputError(
            f"'{rule}' is not a rule; write one condition, such as 'duration > 5' or "
            "'vessel in A, B'"
        )
    return found[1].strip("`"), found[2].strip(), found[3]


def _value(text: str, column: pd.Series[Any]) -> Any:
    text, is_date = text.strip().strip("'\""), column.dtype.kind == "M"
    try:
        value = pd.to_datetime(text, format="ISO8601") if is_date else float(text)
    except ValueError:
        value = np.nan
    if pd.isna(value):
        raise InputError(f"'{text}' is not a {'date such as 2003-08-31' if is_date else 'number'}")
    return value

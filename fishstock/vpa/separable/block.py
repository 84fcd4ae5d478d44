"""The years and ages that share one selection pattern."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.errors import InputError, spans, within
from fishstock.vpa.catches import Catches
from fishstock.vpa.separable.ratios import Ratios
from fishstock.vpa.separable.settings import Settings


class Block:
    """The years and ages that are fitted."""

    def __init__(self, stock: Stock, settings: Settings) -> None:
        self.catches = catches = Catches(stock)
        self.rows = slice(max(len(catches.years) - settings.years, 0), None)
        self.years = catches.years[self.rows]
        caught = catches.caught[self.rows]
        known = caught[:-1, :-1] & caught[1:, 1:]
        with within("separable"):
            self.columns = catches.columns(settings.ages) if settings.ages else _longest(known)
            self.ages = catches.ages[self.columns]
            if min(len(self.ages), len(self.years)) < 3:
                raise InputError("needs three years and three true ages with catches", ("ages",))
            usual = min(max(catches.full_ages[0], self.ages[0]), self.ages[-2])
            self.reference = usual if settings.reference_age is None else settings.reference_age
            if self.reference not in self.ages[:-1]:
                raise InputError(f"must be one of ages {spans(self.ages[:-1])}", ("reference_age",))
            cells = self.rows, self.columns
            self.ratios = Ratios(
                catches.catch[cells], catches.m[cells], self.reference - self.ages[0]
            )
            for key, labels, axis in (("years", self.years, 1), ("ages", self.ages, 0)):
                if bare := spans(np.array(labels[:-1])[~self.ratios.known.any(axis=axis)]):
                    raise InputError(
                        f"no cohort caught in {bare} was also caught a year later", (key,)
                    )
        self.notes = list(catches.notes)
        if zeros := int((~self.ratios.known).sum()):
            self.notes.append(
                f"Left out {zeros} catch ratio(s) in {spans(self.years)} that hold a zero."
            )
        if self.ages != catches.ages:
            self.notes.append(
                f"Only ages {spans(self.ages)} are fitted. Older ones take the last selection, and "
                "younger ones are back-calculated."
            )
        self.notes += catches.zero_notes()
        tuning = [name for name, fleet in stock.fleets.items() if fleet.effort is not None]
        tuning += [*stock.age_indices, *stock.indices]
        if tuning and settings.terminal_f is not None:
            names = ", ".join(map(repr, dict.fromkeys(tuning)))
            self.notes.append(f"As terminal_f is given, no effort or index is used: {names}.")


def _longest(known: Array) -> slice:
    """The longest run of ages that each have at least two ratios."""
    edges = np.flatnonzero(np.diff(np.r_[0, known.sum(axis=0) >= 2, 0])).reshape(-1, 2)
    first, last = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    return slice(first, last + 1)

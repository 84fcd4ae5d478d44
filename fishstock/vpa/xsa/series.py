"""The index values of an XSA as flat arrays, grouped into series: one index at one age."""

from __future__ import annotations

import numpy as np

from fishstock._arrays import Array
from fishstock.errors import InputError, spans
from fishstock.vpa.catches import Catches
from fishstock.vpa.tuning import Observations, observations
from fishstock.vpa.xsa.settings import Settings

_LEAST_FOR_POWER = 5


def time_weights(count: int, years: int, power: float) -> Array:
    """(1 − (d/R)^p)^p for each of ``count`` years, d years before the last, and 0 from d = R."""
    if not years:
        return np.ones(count)
    distance = np.minimum(np.arange(count)[::-1] / years, 1.0)
    return np.where(distance < 1, (1 - distance**power) ** power, 0.0)


class Series:
    """What XSA tunes to.

    Attributes:
        used: The values, by index.
        of: The series of each value.
        names: The index of each series.
        columns: The position of each series' age.
        lender: The series whose catchability each one takes.
        power: Whether each series has a power model.
    """

    def __init__(self, catches: Catches, settings: Settings) -> None:
        self.catches = catches
        plateau = catches.ages[-2] if settings.q_plateau is None else settings.q_plateau
        if plateau < catches.ages[0]:
            raise InputError(f"is below the youngest age, {catches.ages[0]}", ("q_plateau",))
        self.plateau = min(plateau, catches.ages[-1])
        self.power_columns = 0
        if settings.power_ages is not None:
            if not catches.ages[0] <= settings.power_ages < self.plateau:
                raise InputError(
                    f"must be an age from {catches.ages[0]} up to, but not including, the "
                    f"catchability plateau at {self.plateau}",
                    ("power_ages",),
                )
            self.power_columns = settings.power_ages - catches.ages[0] + 1
        self.year_weights = time_weights(
            len(catches.years), settings.taper_years, settings.taper_power
        )
        found, self.notes = observations(
            catches, settings.indices, settings.zeros, open_groups=False
        )
        self.used = [kept for part in found if len((kept := self._weighty(part)).values)]
        if not self.used:
            raise InputError(
                " ".join(
                    [
                        "needs an index at age, or a fleet's effort with its catch at age.",
                        *self.notes,
                    ]
                )
            )
        if ignored := [n for n in catches.stock.indices if n not in settings.indices]:
            self.notes.append(
                f"XSA uses only indices at age, so not {', '.join(map(repr, ignored))}."
            )
        self._group()

    def _weighty(self, part: Observations) -> Observations:
        """Leave out the years beyond the taper, and the ages left with too little for an SE."""
        catches, weights = self.catches, self.year_weights[part.rows]
        if not weights.all():
            years = spans(catches.years[0] + np.unique(part.rows[weights == 0]))
            self.notes.append(f"Index '{part.name}': the taper gives no weight to {years}.")
        thin = (np.bincount(part.columns, weights)[part.columns] <= 1) & (weights > 0)
        if thin.any():
            self.notes.append(
                f"Index '{part.name}': left out age {spans(catches.ages[0] + part.columns[thin])}, "
                "whose years together weigh no more than one, too little for a standard error."
            )
        return part.where((weights > 0) & ~thin)

    def _group(self) -> None:
        ages, plateau = self.catches.ages, self.plateau - self.catches.ages[0]
        self.names: list[str] = []
        of, columns, lender, power = [], [], [], []
        for part in self.used:
            own, inverse, counts = np.unique(part.columns, return_inverse=True, return_counts=True)
            offset, shared = len(self.names), int(np.searchsorted(own, plateau))
            if shared < len(own) and own[shared] != plateau:
                self.notes.append(
                    f"Index '{part.name}' has no values at the plateau age, {self.plateau}, so "
                    f"its older ages share the catchability of age {ages[own[shared]]}."
                )
            young = own < self.power_columns
            if (short := young & (counts < _LEAST_FOR_POWER)).any():
                self.notes.append(
                    f"Index '{part.name}': age {spans(ages[0] + own[short])} has under five "
                    "values, too few for a power model, and so has a constant catchability."
                )
            totals = np.bincount(inverse, self.year_weights[part.rows])
            if (light := young & ~short & (totals <= 2)).any():
                raise InputError(
                    f"age {spans(ages[0] + own[light])} of '{part.name}' has too little weight "
                    "under the taper for a power model",
                    ("power_ages",),
                )
            self.names += [part.name] * len(own)
            of.append(offset + inverse)
            lender.append(offset + np.minimum(np.arange(len(own)), shared))
            columns.append(own)
            power.append(young & ~short)
        self.of, self.columns, self.lender, self.power = map(
            np.concatenate, (of, columns, lender, power)
        )
        rows = np.concatenate([part.rows for part in self.used])
        self.cells = rows * len(ages) + self.columns[self.of]
        self.cohort = self.catches.cohort.ravel()[self.cells]
        self.log_values = np.log(np.concatenate([part.values for part in self.used]))
        self.weights = self.year_weights[rows]
        self.total_weight = np.bincount(self.of, self.weights)
        ends = np.cumsum([len(part.values) for part in self.used])
        self.slices = [
            slice(end - len(p.values), end) for p, end in zip(self.used, ends, strict=True)
        ]

    def sum(self, values: Array) -> Array:
        """The time-weighted sum within each series."""
        return np.bincount(self.of, self.weights * values)

    def mean(self, values: Array) -> Array:
        return self.sum(values) / self.total_weight

"""The classical age-length key."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.frozen import Frozen
from fishstock.data.validation import by_year_and_column, whole_numbers
from fishstock.errors import InputError, spans, within
from fishstock.estimation.fit_tables import long_table

# Printed keys are rounded, so their rows need only sum to one this nearly.
_ROUNDING = 0.03


@dataclass(frozen=True, eq=False, kw_only=True)
class AgeLengthKey(Frozen):
    """The ages of the fish in each length class.

    Length frequencies are tables of years by length classes, in counts or proportions. Their
    columns are matched to the key's classes by label, and classes without a column have no fish.

    Attributes:
        proportions: Length classes down and ages across. Each row sums to one, or is all zero if
            no fish of that length was aged.
        aged: The number of fish aged in each class. Where it is missing, the row is taken as
            exact, as for fish too small to be anything but the youngest age.
    """

    proportions: pd.DataFrame
    aged: pd.Series[float] | None = None

    def __post_init__(self) -> None:
        table = by_class(self.proportions, "proportions")
        totals = table.sum(axis=1)
        for length in totals.index[(totals > 0) & ((totals - 1).abs() > _ROUNDING)]:
            raise InputError(
                f"length {length:g} sums to {totals[length]:g}, not 1; for numbers of fish use "
                "AgeLengthKey.from_counts",
                ("proportions",),
            )
        self._set("proportions", table.div(totals.where(totals > 0, 1.0), axis=0))
        if self.aged is not None:
            aged = self.aged.astype(float).set_axis(_lengths(self.aged.index, "aged"))
            if set(aged.index) != set(table.index):
                raise InputError("must have the length classes of the proportions", ("aged",))
            for length in aged.index[(aged < 0) | ((aged == 0) & (totals[aged.index] > 0))]:
                raise InputError(f"length {length:g} needs a number above zero", ("aged",))
            self._set("aged", aged[table.index])

    @classmethod
    def from_counts(cls, counts: pd.DataFrame) -> AgeLengthKey:
        """A key from the numbers of fish aged, length classes down and ages across."""
        table = by_class(counts, "counts")
        aged = table.sum(axis=1)
        return cls(proportions=table.div(aged.where(aged > 0, 1.0), axis=0), aged=aged)

    def apply(self, lengths: pd.DataFrame) -> pd.DataFrame:
        """Proportions at age by year: P(a) = Σ f(l) key(l, a)."""
        return self.frequencies(lengths) @ self.proportions

    def precision(
        self, lengths: pd.DataFrame, *, measured: float | pd.Series[float], covariance: bool = True
    ) -> pd.DataFrame:
        """``proportion``, ``se``, ``cv`` and equivalent ``sample_size``, by year and age.

        The key and the lengths are independent multinomial samples. The equivalent sample size,
        P (1 − P) / var P, is the number of fish that, aged at random, would be as precise.

        Args:
            lengths: Length frequencies from the year of the key.
            measured: The number of fish measured, H: one number, or one for each year.
            covariance: False ignores that the length frequencies sum to one, as equation 5.6 of
                Bergh (1986) does, which overstates the variance.
        """
        if self.aged is None:
            raise InputError("is needed for the precision of a key", ("aged",))
        table = self.frequencies(lengths)
        f, key = table.to_numpy(), self.proportions.to_numpy()
        size = sample_sizes(measured, table.index)[:, None]
        of_key = key * (1 - key) / self.aged.where(self.aged > 0, np.inf).to_numpy()[:, None]
        of_lengths, proportion = f * (1 - f) / size, f @ key
        measuring = (f @ key**2 - proportion**2) / size if covariance else of_lengths @ key**2
        variance = (f**2 + of_lengths) @ of_key + np.maximum(measuring, 0.0)
        with np.errstate(invalid="ignore", divide="ignore"):
            return long_table(
                {"year": list(table.index), "age": list(self.proportions.columns)},
                proportion=proportion,
                se=np.sqrt(variance),
                cv=np.sqrt(variance) / proportion,
                sample_size=proportion * (1 - proportion) / variance,
            )

    def length_at_age(self, lengths: pd.Series[float]) -> pd.DataFrame:
        """The share of each age in each length class, given the lengths of the key's own year.

        Unlike the key, this does not depend on the strength of the year classes.
        """
        own = self.frequencies(pd.DataFrame([lengths], [0])).iloc[0]
        joint = self.proportions.mul(own, axis=0)
        if absent := list(joint.columns[joint.sum() == 0]):
            raise InputError(f"hold no fish of age {spans(map(int, absent))}", ("lengths",))
        return joint / joint.sum()

    def reused(self, ages: pd.DataFrame, *, lengths: pd.Series[float]) -> pd.DataFrame:
        """What this key would report in years whose true proportions at age are ``ages``.

        ``lengths`` are those of the key's own year. Growth is taken to stay the same, and there
        is no sampling error, so the difference from ``ages`` is the bias of reusing the key.
        """
        true = by_year_and_column(ages, "ages", "age")
        with within("ages"):
            true.columns = whole_numbers(_numbers(true.columns, "ages"), "age")
        if list(true.columns) != list(self.proportions.columns):
            wanted = spans(map(int, self.proportions.columns))
            raise InputError(f"must have the key's ages, {wanted}", ("ages",))
        return self.apply(true @ self.length_at_age(lengths).T)

    def frequencies(self, lengths: pd.DataFrame) -> pd.DataFrame:
        """Length frequencies as proportions in the key's classes, or an error if it lacks one."""
        key = self.proportions
        return in_classes(lengths, key.index[key.sum(axis=1) > 0]).reindex(
            columns=key.index, fill_value=0.0
        )


def in_classes(lengths: pd.DataFrame, classes: pd.Index[float]) -> pd.DataFrame:
    """Each year's proportions in these classes. Fish of any other length are refused."""
    table = by_year_and_column(lengths, "lengths", "length")
    table.columns = _lengths(table.columns, "lengths")
    for row, column in np.argwhere(table.isna().to_numpy()):
        cell = f"year {table.index[row]}, length {table.columns[column]:g}"
        raise InputError(f"{cell} is blank; write 0 if there were no fish", ("lengths",))
    for length in table.columns[~table.columns.isin(classes) & (table.sum() > 0)]:
        raise InputError(
            f"there are fish of length {length:g}, and the key has no ages for it; add a row to "
            "the key, or pool that class with its neighbour",
            ("lengths",),
        )
    totals = table.sum(axis=1)
    if (totals == 0).any():
        raise InputError(f"year {spans(totals.index[totals == 0])} has no fish", ("lengths",))
    return table.reindex(columns=classes, fill_value=0.0).div(totals, axis=0)


def sample_sizes(measured: float | pd.Series[float], years: pd.Index[int]) -> Array:
    sizes = pd.Series(measured, years, dtype=float)
    if lacking := list(sizes.index[~((sizes > 0) & np.isfinite(sizes))]):
        raise InputError(f"year {spans(lacking)} needs a number above zero", ("measured",))
    return sizes.to_numpy()


def by_class(table: pd.DataFrame, key: str) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise InputError("must be a pandas DataFrame of length classes by ages", (key,))
    cells = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    lengths = _lengths(table.index, key)
    ages = _numbers(table.columns, key)
    with within(key):
        whole = whole_numbers(ages, "age")
    for row, column in np.argwhere(~np.isfinite(cells) | (cells < 0)):
        raise InputError(
            f"length {lengths[row]:g}, age {whole[column]}: must be a number of zero or more, not "
            f"{table.iloc[row, column]}",
            (key,),
        )
    return pd.DataFrame(cells, lengths, whole).sort_index().sort_index(axis=1)


def _lengths(labels: pd.Index[str], key: str) -> pd.Index[float]:
    lengths = _numbers(labels, key).rename("length")
    if lengths.has_duplicates:
        raise InputError(f"length {lengths[lengths.duplicated()][0]:g} appears twice", (key,))
    return lengths


def _numbers(labels: pd.Index[str], key: str) -> pd.Index[float]:
    """Labels as numbers, since those of a file's header arrive as text."""
    numbers = pd.to_numeric(pd.Series(list(labels), dtype=object), errors="coerce").to_numpy(float)
    for label in labels[~np.isfinite(numbers)]:
        raise InputError(f"the label '{label}' is not a number", (key,))
    return pd.Index(numbers.round(9))

"""The catches, limits and indices on record, and a rule's decision from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fishstock._arrays import Array
from fishstock.advice.rules.known import Assessment, Known, Record
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.errors import InputError


def typical_sds(model: OperatingModel) -> dict[str, float]:
    """Each index's log SD in a year with the median CV."""
    return {name: max(float(np.median(each.sds)), 0.01) for name, each in model.gauges.items()}


class Records:
    """The real data, with room for the years to come. A rule sees them only through ``Known``."""

    def __init__(
        self, model: OperatingModel, runs: int, last_year: int, sds: Mapping[str, float]
    ) -> None:
        self.first_year = first = model.stock.years[0]
        self.catches: dict[str, Record] = {}
        self.indices: dict[str, Record] = {}
        for position, fleet in enumerate(model.fleets):
            known = np.full(last_year - first + 1, np.nan)
            known[: len(model.catches)] = model.catches[:, position]
            self.catches[fleet] = Record(first, _for_every_run(known, runs))
        for name, gauge in model.gauges.items():
            years, values = gauge.observed
            start = min(years[0], model.years[0] - gauge.lag)
            known = np.full(max(last_year - gauge.lag, years[-1]) - start + 1, np.nan)
            known[years - start] = values
            sd = sds.get(name) or typical_sds(model)[name]
            record = Record(start, _for_every_run(known, runs), gauge.settings.delay, gauge.lag, sd)
            self.indices[name] = record
        self._memories: dict[str, dict[str, Any]] = {fleet: {} for fleet in model.fleets}

    def catch(self, fleet: str, year: int) -> Array:
        """The row of one year's catches, to read or to write."""
        return self.catches[fleet].values[year - self.first_year]

    def decide(
        self,
        rule: Rule,
        fleet: str,
        year: int,
        previous: Array,
        assess: Callable[[], Assessment],
        steps: list[tuple[str, float]] | None = None,
    ) -> tuple[Array, Array | None]:
        """A rule's limit for ``year``, and the runs in which it had to fall back."""
        known = Known(
            year=year,
            fleet=fleet,
            limit=previous.copy(),
            first_year=self.first_year,
            memory=self._memories[fleet],
            _catches=self.catches,
            _indices=self.indices,
            _assess=assess,
            _steps=steps,
        )
        answer = rule(known)
        try:
            limit = np.asarray(answer, float) + np.zeros(len(previous))
        except (TypeError, ValueError):
            limit = np.zeros(0)
        if answer is None or limit.shape != previous.shape:
            raise InputError(
                f"a rule must return one number, or one for each of the {len(previous)} runs, not "
                + (f"an array of shape {np.shape(answer)}" if np.ndim(answer) else repr(answer))
            )
        if not (limit.min() >= 0 and limit.max() < np.inf):
            bad = limit[~((limit >= 0) & (limit < np.inf))][0]
            found = f"it gave {bad:g}"
            if np.isnan(bad):
                found = "it gave NaN, as when a catch or an index that it uses is missing"
            raise InputError(f"the {rule.kind} rule set no limit for {fleet} in {year}: {found}")
        return limit, known._fell_back


def _for_every_run(series: Array, runs: int) -> Array:
    return np.repeat(series[:, None], runs, axis=1)

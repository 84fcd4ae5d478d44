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
    """The real data, and the simulated as they come. A rule sees them only through ``Known``."""

    def __init__(self, model: OperatingModel, runs: int, sds: Mapping[str, float]) -> None:
        self.first_year = model.stock.years[0]
        self.catches = {
            fleet: Record(dict(zip(model.stock.years, catches, strict=True)), runs)
            for fleet, catches in zip(model.fleets, model.catches.T.tolist(), strict=True)
        }
        self.indices: dict[str, Record] = {}
        for name, gauge in model.gauges.items():
            real = dict(zip(*(part.tolist() for part in gauge.observed), strict=True))
            sd = sds.get(name) or typical_sds(model)[name]
            self.indices[name] = Record(real, runs, gauge.settings.delay, gauge.lag, sd)
        self._memories: dict[str, dict[str, Any]] = {fleet: {} for fleet in model.fleets}

    def catch(self, fleet: str, year: int) -> Array:
        """One year's catch in every run."""
        return self.catches[fleet].between(year, year, year + 1)[:, 0]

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

"""Apply rules to the real data, and show the arithmetic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishstock.advice.mse.design import Design, RuleLike, as_rule, candidates, chosen_name
from fishstock.advice.mse.settings import Settings
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.advice.simulation.records import Records
from fishstock.advice.simulation.stepping import Forecast, State
from fishstock.errors import InputError, spans, within
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

_FURTHEST = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Advice(Analysis):
    """The limits that the rules give for one year.

    Attributes:
        limits: By fleet.
        rules: By fleet.
        steps: The arithmetic: ``fleet``, ``step`` and ``value``.
    """

    settings: Settings
    year: int
    limits: Mapping[str, float]
    rules: Mapping[str, Rule]
    steps: pd.DataFrame

    @property
    def subtitle(self) -> str:
        unit = self.units.biomass if self.units else ""
        limits = (f"{fleet} {number(limit, 4)} {unit}" for fleet, limit in self.limits.items())
        return f"Limits for {self.year}: {', '.join(limits)}"

    def readable(self) -> dict[str, pd.DataFrame]:
        tables = {}
        for fleet, rule in self.rules.items():
            steps = self.steps[self.steps["fleet"] == fleet].set_index("step")["value"]
            text = steps.map(lambda value: "missing" if np.isnan(value) else number(value, 4))
            tables[f"{fleet}: the {rule.kind} rule"] = text.rename_axis(None).to_frame("Value")
        return tables

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, with plain columns and no index."""
        return {"steps": self.steps}

    def headline(self) -> dict[str, Any]:
        """The main results as plain values, for JSON."""
        return {
            "year": self.year,
            "limits": self.limits,
            "rules": {fleet: rule.to_table() for fleet, rule in self.rules.items()},
            "steps": self.steps.to_dict("records"),
        }


def advise(
    fit: Result,
    settings: Settings | None = None,
    *,
    rule: RuleLike | None = None,
    year: int | None = None,
) -> Advice:
    """Set one year's limits from the real data, by the very code that an evaluation tries.

    Args:
        fit: Gives the data, the indices' SDs, and the stock for a rule that assesses it.
        settings: Name the chosen rule, the other fleets' rules and each index's delay.
        rule: In place of the chosen one.
        year: By default the one after the last catch. A later one needs the ``taken`` catches
            and ``decided`` limits of the years between, where a rule uses them.
    """
    settings = settings or Settings()
    # One decision has no horizon and no uncertainty to simulate.
    unused = dict.fromkeys(("risk_model", "optimistic", "pessimistic"))
    changes = {"parameter_draws": 0, "first_year": fit.stock.years[-1] + 1, **unused}
    design = Design.of(fit, settings.model_copy(update=changes))
    model = design.first
    year = model.years[0] if year is None else year
    if not 0 <= year - model.years[0] <= _FURTHEST:
        allowed = spans(range(model.years[0], model.years[0] + _FURTHEST + 1))
        raise InputError(f"must be within {allowed}, after the last catch; not {year}", ("year",))
    if rule is None:
        rule = settings.library[
            settings.chosen or chosen_name(settings, candidates(settings, None))
        ]
    plans = design.case(model, as_rule(rule)).plans
    rules = {fleet: p.rule for fleet, p in plans.items() if p.by == "rule" and p.rule is not None}
    rules = {design.fleet: rules[design.fleet]} | rules
    records = Records(model, 1, design.sds)
    for fleet, plan in plans.items():
        records.catches[fleet].values.update(plan.taken)

    limits, rows, notes, checks = {}, [], list(model.notes), list(model.checks)
    for fleet, each in rules.items():
        decided, steps = plans[fleet].decided, list[tuple[str, float]]()
        previous = np.array([decided.get(year - 1, records.catch(fleet, year - 1)[0])])
        assess = partial(_forecast, model, records, fleet, year)
        with within("mse", "fleets", fleet):
            try:
                limit, fell_back = records.decide(each, fleet, year, previous, assess, steps)
            except InputError as error:
                if year == model.years[0] or "is missing" not in error.cause:
                    raise
                between = spans(range(model.years[0], year))
                remedy = f"Give the catches of {between} as taken, and the limits as decided"
                raise InputError(f"{error.cause}. {remedy}") from None
        limits[fleet] = float(limit[0])
        if year - 1 not in decided and any(f"limit of {year - 1}" in s.lower() for s, _ in steps):
            notes.append(f"No limit of {year - 1} is given for {fleet}, so its catch stands in.")
        if year in decided and not np.isclose(decided[year], limit[0]):
            notes.append(f"The limit decided for {fleet} in {year} is {number(decided[year], 4)}.")
        if fell_back is not None and fell_back[0]:
            message = "The rule lacked data or a converged fit, so this limit is only its default."
            checks.append(Check(f"{fleet}: fallback", "warn", message, "See its arithmetic."))
        rows += [(fleet, *step) for step in (*steps, (f"Limit for {year}", limits[fleet]))]
    return announce(
        Advice(
            title=f"{model.stock.name}: advice",
            units=model.stock.units,
            settings=settings,
            year=year,
            limits=limits,
            rules=rules,
            steps=pd.DataFrame(rows, columns=["fleet", "step", "value"]),
            checks=tuple(checks),
            notes=tuple(notes),
        )
    )


def _forecast(model: OperatingModel, records: Records, fleet: str, year: int) -> Forecast:
    """The fit's own stock, carried through the catches of the years between."""
    state, catches = State.first(model, model.estimate, 1), model.catches[-1:]
    for earlier in range(model.years[0], year):
        catches = np.array([records.catch(name, earlier) for name in model.fleets]).T
        if np.isnan(catches).any():
            raise InputError(f"some fleet's catch of {earlier} is missing")
        state = state.after(*state.fish(catches))
    return Forecast(model, state, fleet, catches)

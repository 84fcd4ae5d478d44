"""Run a procedure and assemble its Result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.errors import spans, within
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result
from fishstock.vpa.backwards import Equation, sensitivities
from fishstock.vpa.catches import Catches, along_cohorts
from fishstock.vpa.results import Reporter, pope_check, recruits_check, scale_check
from fishstock.vpa.sequential.analysis import Run
from fishstock.vpa.sequential.procedure import Procedure
from fishstock.vpa.sequential.recruitment import CONVERGED_F
from fishstock.vpa.sequential.settings import Settings
from fishstock.vpa.sequential.terminal import whole

_EQUATIONS: dict[str, Equation] = {"cohort": "pope", "vpa": "baranov"}
_INPUT_NAMES = pd.Index(["partial_recruitment", "oldest_f"]).array


def calculate(
    method: str, fitter: Callable[[Stock, Any], Result], stock: Stock, settings: Settings
) -> Result:
    catches, equation = Catches(stock), _EQUATIONS[method]
    with within(method):
        procedure = Procedure(catches, equation, settings)
        run = procedure.run
        population = whole(procedure.analysis, run)
    reporter, cumulative = Reporter(catches), along_cohorts(run.population.f)
    to_f, to_m = sensitivities(
        catches, equation, run.population, complete=procedure.analysis.complete
    )
    rows, columns = catches.shape
    cells = {
        "year": np.repeat(catches.years[0] + np.arange(rows), columns),
        "age": np.tile(catches.ages[0] + np.arange(columns), rows),
        "cumulative_f": cumulative.ravel(),
        "to_terminal_f": to_f.ravel(),
        "to_natural_mortality": to_m.ravel(),
    }
    checks = [_terminal_check(procedure, cumulative), *procedure.checks.values()]
    if run.inputs.rule is not None:
        checks.append(oldest_check(run))
    if procedure.source["terminal_f"] != "given":
        checks.append(scale_check(catches, run.population, "Give terminal_f, or other steps."))
    checks.append(recruits_check(catches.years, run.population.numbers))
    if equation == "pope":
        checks.append(pope_check(catches, run.population.f, "Exact VPA, vpa, has no such limit."))
    return Result(
        method=method,
        settings=settings,
        fitter=fitter,
        **reporter.fields(population, {"terminal_f": run.inputs.terminal_f}),
        tables={
            "steps": pd.DataFrame(
                {key: [row[key] for row in procedure.record] for key in procedure.record[0]},
                copy=False,
            ),
            "step_inputs": _inputs_table(procedure),
            "sensitivity": pd.DataFrame(cells, copy=False),
            **procedure.tables,
        },
        checks=tuple(checks),
        notes=(*catches.notes, *catches.zero_notes(), *reporter.notes),
    )


def oldest_check(run: Run) -> Check:
    if run.converged:
        return Check("oldest_f", "pass", "The oldest-age F obeys its rule.")
    return Check(
        "oldest_f",
        "fail",
        "The iteration of the oldest-age F did not settle at a believable value.",
        "Tie it to other ages or by another ratio, or give oldest_f.",
    )


def _terminal_check(procedure: Procedure, cumulative: Array) -> Check:
    catches, source = procedure.analysis.catches, procedure.source["terminal_f"]
    f = f"The terminal F of {procedure.run.inputs.terminal_f:.3g} in {catches.years[-1]}"
    shaky = spans(np.array(catches.years)[cumulative[:, 0] < CONVERGED_F])
    reach = f" The recruits of {shaky} have a cumulative F under 2, and depend on the inputs."
    if source.startswith("tune"):
        return Check("terminal_f", "pass", f"{f} was set by {source}.{reach * bool(shaky)}")
    how = {"given": "was given", "guess": "is a guess"}.get(source, f"comes from the {source} step")
    return Check(
        "terminal_f",
        "warn",
        f"{f} {how}, and no index supports it.{reach * bool(shaky)}",
        "Treat it as an assumption: try other values, or tune it to effort or a survey.",
    )


def _inputs_table(procedure: Procedure) -> pd.DataFrame:
    """Partial recruitment by age and the oldest-age F by year, after each step."""
    catches, history = procedure.analysis.catches, procedure.history
    rows, columns = catches.shape
    kinds = np.tile(np.arange(columns + rows) >= columns, len(history))
    labels = [catches.ages[0] + np.arange(columns), catches.years[0] + np.arange(rows)]
    values = [part for i in history for part in (i.partial_recruitment, i.oldest_column)]
    return pd.DataFrame(
        {
            "step": np.repeat(np.arange(1, len(history) + 1), columns + rows),
            "input": _INPUT_NAMES.take(kinds.astype(int)),
            "age_or_year": np.concatenate(labels * len(history)),
            "value": np.concatenate(values),
        },
        copy=False,
    )

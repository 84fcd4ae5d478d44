"""Robustness trials: one rule against worlds that it was not tuned for."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from fishstock.advice.mse.design import Design
from fishstock.advice.mse.statistics import scores, series_needed, statistics
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.running import Workers, check_alike, operating_models, run_cases
from fishstock.advice.simulation.settings import Model
from fishstock.estimation.checks import Check
from fishstock.estimation.result import Result
from fishstock.estimation.text import percent


def run_trials(
    design: Design, rule: Rule, fits: Mapping[str, Result], workers: Workers
) -> tuple[pd.DataFrame, list[Check]]:
    """A row of statistics for each trial, with a verdict on its risk."""
    settings = design.settings
    common = settings.seen_by(
        settings.models.get(settings.tried, Model()), "models", settings.tried
    )
    models = operating_models(fits, common, settings.trials, "trials")
    for model in models.values():
        check_alike(design.first, model, "trials")
    cases = [design.case(model, rule) for model in models.values()]
    blocks = Noise.blocks(settings.seed, settings.runs)
    runs = run_cases(cases, blocks, series_needed(design.fleet), workers, "Robustness trials")
    rows = {}
    for (name, model), paths in zip(models.items(), runs, strict=True):
        table = statistics(design, {name: scores(design, model, paths)})
        lower, upper = table["lower"]["risk"], table["upper"]["risk"]
        verdict = "meets" if lower >= settings.target_risk else "borderline"
        verdict = "misses" if upper < settings.target_risk else verdict
        rows[name] = {
            "description": settings.trials.get(name, Model()).description,
            **table["value"],
            "risk_lower": lower,
            "risk_upper": upper,
            "verdict": verdict if all(check.passed for check in model.checks) else "fit failed",
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("trial")
    return table, _checks(table, settings.target_risk)


def _checks(table: pd.DataFrame, target: float) -> list[Check]:
    missed, failed = (table.index[table["verdict"] == word] for word in ("misses", "fit failed"))
    wanted = f"the target risk of {percent(target)} by more than Monte Carlo error"
    checks = [Check("robustness", "pass", f"No trial misses {wanted}.")]
    if len(missed):
        message = f"{len(missed)} of {len(table)} trials miss {wanted}: {', '.join(missed)}."
        checks = [Check("robustness", "warn", message, "Judge how plausible those worlds are.")]
    if len(failed):
        message = f"The fits of {', '.join(failed)} failed their checks, so they show nothing."
        checks.append(Check("trial fits", "warn", message, "Fit those variants alone to see why."))
    return checks

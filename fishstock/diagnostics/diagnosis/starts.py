"""Jitter: does the search find the same optimum from other starts?"""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.diagnostics.diagnosis.settings import Settings
from fishstock.diagnostics.diagnosis.surface import (
    SAME_OBJECTIVE,
    Surface,
    better_optimum,
    surface_of,
)
from fishstock.diagnostics.diagnosis.verdicts import (
    Diagnostic,
    Verdict,
    diagnostic,
    failed_refits,
    skipped,
)
from fishstock.estimation.analysis import assessment_check
from fishstock.estimation.quantities import label
from fishstock.estimation.replicates import replicate_rng
from fishstock.estimation.result import Result
from fishstock.estimation.text import number

NAME = "jitter"
# Two fits with one objective and biomasses further apart than this lie on a ridge.
_SAME_BIOMASS = 0.05
_THRESHOLD = (
    f"No search ends more than {SAME_OBJECTIVE:g} below the fit's objective, or level with it "
    f"at a biomass over {_SAME_BIOMASS:.0%} away. Fewer than half returning is a warning."
)


def jitter(fit: Result, settings: Settings | None = None) -> Diagnostic:
    """Search again from random starts about the optimum.

    The table ``parameters`` has the best point found, which a method's ``fit`` takes as
    ``start``. Uses ``jitters``, ``jitter_sd`` and ``seed`` of the settings.
    """
    return jitter_on(surface_of(fit), fit, settings or Settings())


def jitter_on(surface: Surface | str, fit: Result, settings: Settings) -> Diagnostic:
    if isinstance(surface, str):
        return skipped(NAME, fit, surface)
    problem, objective = surface.problem, surface.objective
    biomass = surface.final_biomass(problem.state(surface.x))
    rows, failures, best = [], {}, (objective, surface.x)
    for run in range(1, settings.jitters + 1):
        noise = replicate_rng(settings.seed, run).normal(0, settings.jitter_sd, len(surface.x))
        x, reached, settled = surface.search(_viable(surface, _moved(surface, noise)))
        change = reached - objective
        # A lower objective counts against the fit even if that search did not finish.
        if not (settled or change < -SAME_OBJECTIVE):
            failures[f"Search {run}"] = "It stopped short of a minimum."
            continue
        if reached < best[0] - SAME_OBJECTIVE:
            best = (reached, x)
        with np.errstate(all="ignore"):
            found = surface.final_biomass(problem.state(x))
        rows.append((run, reached, change, found, _outcome(change, found / biomass)))
    table = pd.DataFrame(rows, columns=["run", "objective", "change", "ssb", "outcome"])
    counts = {
        outcome: int((table["outcome"] == outcome).sum())
        for outcome in ("same", "better", "ridge", "worse")
    }
    ends = [problem.values(x) for x in (surface.x, best[1])]
    parameters = pd.DataFrame(
        [(name, float(ends[0][name]), float(ends[1][name])) for name in problem.names],
        columns=["name", "fit", "best"],
    )
    return diagnostic(
        NAME,
        fit,
        [_verdict(table, counts, settings.jitters, biomass)],
        checks=(assessment_check(fit), *better_optimum(objective - best[0], NAME)),
        statistics={**counts, "failed": len(failures), "best_objective": best[0]},
        tables={"runs": table, "parameters": parameters},
        failures=failures,
        text_tables=_readable(fit, table) if rows else {},
    )


def _moved(surface: Surface, noise: Array) -> Array:
    """A start inside the bounds. On a linear scale one unit is a tenth of their range."""
    problem, x = surface.problem, surface.x
    scales = np.array([parameter.scale for parameter in problem.free])
    span = problem.upper - problem.lower
    unit = np.where(np.isfinite(span), span / 10, np.maximum(np.abs(x), 1.0))
    moved = x + noise * np.where(scales == "linear", unit, 1.0)
    moved = np.where(scales == "square", np.maximum(x, 0.01) * np.exp(2 * noise), moved)
    return np.clip(moved, problem.lower, problem.upper)


def _viable(surface: Surface, x: Array) -> Array:
    """Raise a K that could not yield the catches, as a method does with any start that it is given.

    Around a crashed stock there are countless false minima, and none that a fit would report.
    """
    problem = surface.joint
    if "k" in problem.names:
        k = problem.names.index("k")
        with np.errstate(all="ignore"):
            while x[k] < problem.upper[k] and problem.components(x)["catch_shortfall"] > 1e-6:
                x[k] = min(x[k] + np.log(1.5), problem.upper[k])
    return x


def _outcome(change: float, biomass_ratio: float) -> str:
    if abs(change) > SAME_OBJECTIVE:
        return "better" if change < 0 else "worse"
    return "ridge" if abs(biomass_ratio - 1) > _SAME_BIOMASS else "same"


def _verdict(table: pd.DataFrame, counts: dict[str, int], tried: int, biomass: float) -> Verdict:
    finding = f"{counts['same']} of {tried} searches returned to the fit"
    finding += f", and {counts['worse']} found a worse minimum." if counts["worse"] else "."
    finding += failed_refits(tried - len(table), tried, "searches")
    if counts["better"]:
        best = table.sort_values("change").iloc[0]
        finding += f" {counts['better']} did better, by up to {-best['change']:.3g}."
        if biomass > 0:
            finding += (
                f" There, final spawning biomass differs by {best['ssb'] / biomass - 1:+.0%}."
            )
        meaning = (
            "The fit is not the best that this model has, so do not use it. Fit again from the "
            "best parameters, which the jitter's table of parameters lists."
        )
        return Verdict(NAME, "fail", finding, _THRESHOLD, meaning)
    if counts["ridge"]:
        level = table["ssb"][table["outcome"].isin(["same", "ridge"])] / biomass - 1
        finding += (
            f" {counts['ridge']} fitted as well, with a final spawning biomass from "
            f"{level.min():+.0%} to {level.max():+.0%} of the fit's."
        )
        meaning = "The data do not choose among these stocks, so the start values did."
        return Verdict(NAME, "fail", finding, _THRESHOLD, meaning)
    if counts["same"] < tried / 2:
        meaning = "Nothing better was found, but the optimum is hard to reach, so one may exist."
        return Verdict(NAME, "warn", finding, _THRESHOLD, meaning)
    meaning = "Nothing better was found, so the estimates do not rest on the start values."
    return Verdict(NAME, "pass", finding, _THRESHOLD, meaning)


def _readable(fit: Result, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    biomass = label("ssb_final", fit.stock, method=fit.method)
    rows = {}
    for change, runs in table.groupby(table["change"].round(2) + 0.0):
        ends = dict.fromkeys(number(end) for end in runs["ssb"].agg(["min", "max"]))
        rows[f"{change:+.2f}"] = {"Searches": str(len(runs)), biomass: " to ".join(ends)}
    text = pd.DataFrame(rows).T.rename_axis("Objective less the fit's")
    return {"Where the searches ended.": text}

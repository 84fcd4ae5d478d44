"""Tune a rule: the largest catch whose risk meets the target, on common random numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from fishstock._arrays import Array
from fishstock.advice.mse.design import Design
from fishstock.advice.mse.statistics import risk, scores, series_needed, statistics
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation.loop import simulate
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.running import Workers, identity, run_cases
from fishstock.estimation.checks import Check
from fishstock.estimation.text import percent

# For each tuned parameter: points of the coarse search, and the most steps from each start.
_COARSE_POINTS = 16
_STEPS = 16
_BISECTIONS = 8
# A risk this far above the target does not limit the catch.
_SLACK = 0.005


class Point(NamedTuple):
    """One trial of the parameters, each as a share of the way between its bounds."""

    x: Array
    catch: float
    risk: float


class Tuned(NamedTuple):
    rule: Rule
    row: dict[str, Any]
    check: Check


class _Search:
    def __init__(self, design: Design, rule: Rule) -> None:
        self.design, self.rule, self.target = design, rule, design.settings.target_risk
        self.lowest, self.highest = np.array(list(rule.tune.values())).T
        self.blocks = Noise.blocks(design.settings.seed, design.settings.runs)

    def rule_at(self, x: Array) -> Rule:
        values = self.lowest + x * (self.highest - self.lowest)
        return self.rule.with_numbers(dict(zip(self.rule.tune, map(float, values), strict=True)))

    def key(self) -> Any:
        cases = [identity(self.design.case(m, self.rule)) for m in self.design.models.values()]
        return cases, self.design.settings

    def measure(self, x: Array) -> tuple[Array, float, float]:
        design, rule = self.design, self.rule_at(x)
        first, catch, risks = design.first.years.index(design.first_year), 0.0, []
        for name, model in design.models.items():
            catches, depletions = [], []
            for block in self.blocks:
                paths = simulate(design.case(model, rule), block)
                catches.append(paths[f"catch.{design.fleet}"][first:].mean(axis=0))
                depletions.append(paths["depletion"][1:])
            catch += design.weights[name] * float(np.median(np.concatenate(catches)))
            if name in design.risk_models:
                risks.append(float(risk(np.hstack(depletions), design.settings.risk_percentile)))
        return x, catch, min(risks)

    def refine(self, task: tuple[Array, float]) -> list[tuple[Any, ...]]:
        """Every point that a constrained search from one start tries."""
        start, scale = task
        tried: dict[bytes, Point] = {}

        def at(x: Array) -> Point:
            x = np.clip(x, 0.0, 1.0)
            if x.tobytes() not in tried:
                tried[x.tobytes()] = Point(*self.measure(x))
            return tried[x.tobytes()]

        minimize(
            lambda x: -at(x).catch / scale,
            start,
            method="COBYLA",
            bounds=[(0.0, 1.0)] * len(start),
            constraints={"type": "ineq", "fun": lambda x: at(x).risk / self.target - 1},
            options={"rhobeg": 0.1, "tol": 2e-3, "maxiter": _STEPS * len(start)},
        )
        # The search ends on either side of the target, so close in on it from the safe side.
        safe = self.ranked(list(tried.values()))[0]
        beyond = [p for p in tried.values() if p.risk < self.target and p.catch > safe.catch]
        if safe.risk >= self.target and beyond:
            inside, outside = safe.x, max(beyond, key=lambda point: point.risk).x
            for _ in range(_BISECTIONS):
                middle = at((inside + outside) / 2)
                inside, outside = (
                    (middle.x, outside) if middle.risk >= self.target else (inside, middle.x)
                )
        return [tuple(point) for point in tried.values()]

    def ranked(self, points: Sequence[Point]) -> list[Point]:
        """Those that meet the target by falling catch, then the rest by how near they come."""
        return sorted(points, key=lambda p: (max(self.target - p.risk, 0.0), -p.catch))


def tune(design: Design, name: str, rule: Rule, workers: Workers) -> Tuned:
    """Search coarsely, refine the best few points, and confirm the winner on fresh numbers."""
    search, count = _Search(design, rule), design.settings.tuning.starts
    grid = list(_spread(max(_COARSE_POINTS * len(rule.tune), count), len(rule.tune)))
    report = workers.counter(f"Tuning {name}: coarse search", len(grid))
    coarse = [Point(*p) for p in workers.map(search.measure, grid, key=search.key, report=report)]
    scale = max(point.catch for point in coarse) or 1.0
    starts = [(point.x, scale) for point in search.ranked(coarse)[:count]]
    report = workers.counter(f"Tuning {name}: refining", count)
    paths = workers.map(search.refine, starts, key=search.key, report=report)
    ends = [search.ranked([Point(*point) for point in path])[0] for path in paths]
    best = search.ranked([*ends, *coarse])[0]
    tuned = search.rule_at(best.x)
    fresh = _fresh_risk(design, name, tuned, workers)
    safe = [end.catch for end in ends if end.risk >= search.target]
    row = {
        "mean_catch": best.catch,
        "risk": best.risk,
        **{f"fresh_risk{'' if key == 'value' else f'_{key}'}": fresh[key] for key in fresh},
        "lowest_catch_of_starts": min(safe, default=np.nan),
        "evaluations": len(coarse) + sum(map(len, paths)),
    }
    edges = [key for key, x in zip(rule.tune, best.x, strict=True) if not 1e-3 < x < 1 - 1e-3]
    return Tuned(tuned, row, _check(name, row, search.target, edges))


def _spread(points: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: its two far corners, then an additive recurrence."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    inner = (0.5 + np.arange(points - 2)[:, None] * steps) % 1
    return np.vstack([np.zeros(dimensions), np.ones(dimensions), inner])


def _fresh_risk(design: Design, name: str, rule: Rule, workers: Workers) -> dict[str, float]:
    models = [design.models[model] for model in design.risk_models]
    blocks = Noise.blocks(design.settings.seed, design.settings.tuning.fresh_runs, fresh=True)
    cases, keep = [design.case(model, rule) for model in models], series_needed(design.fleet)
    runs = run_cases(cases, blocks, keep, workers, f"Tuning {name}: fresh numbers")
    found = {m.name: scores(design, m, paths) for m, paths in zip(models, runs, strict=True)}
    return dict(statistics(design, found).T["risk"])


def _check(name: str, row: dict[str, Any], target: float, edges: list[str]) -> Check:
    check, wanted = f"tuning {name}", f"the target of {percent(target)}"
    if row["risk"] < target:
        message = f"No parameters within the bounds meet {wanted}; the safest found give"
        return Check(check, "fail", f"{message} {percent(row['risk'])}.", "Widen the bounds.")
    fresh = (
        f"On fresh random numbers the risk statistic is {percent(row['fresh_risk'])} "
        f"({percent(row['fresh_risk_lower'])} to {percent(row['fresh_risk_upper'])})"
    )
    if row["fresh_risk_upper"] < target:
        remedy = "The rule was fitted to the luck of its runs; tune it on more of them."
        return Check(check, "warn", f"{fresh}, short of {wanted}.", remedy)
    if row["risk"] > target + _SLACK and edges:
        message = f"The catch is held back by the bound on {', '.join(edges)}, not by {wanted}."
        return Check(check, "warn", message, "Widen the bounds, if that is allowed.")
    return Check(check, "pass", f"{fresh}, which bears out {wanted}.")

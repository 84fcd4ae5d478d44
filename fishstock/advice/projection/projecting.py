"""Project each model under each scenario."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock.advice.projection.options import catch_options
from fishstock.advice.projection.result import Projection
from fishstock.advice.projection.settings import Settings
from fishstock.advice.simulation import tables
from fishstock.advice.simulation.loop import Case, Paths
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.operating import OperatingModel
from fishstock.advice.simulation.running import Workers, operating_models, run_cases
from fishstock.advice.simulation.settings import FleetPlan
from fishstock.errors import InputError
from fishstock.estimation.checked import announce
from fishstock.estimation.replicates import Progress
from fishstock.estimation.result import Result

_MOST_SCENARIOS = 1000
_LEVELS = {
    "catch": "{:,.10g}",
    "f": "F {:.10g}",
    "rate": "rate {:.10g}",
    "f_multiplier": "recent F × {:.10g}",
    "msy_multiplier": "F_MSY × {:.10g}",
}


def project(
    fits: Result | Mapping[str, Result],
    settings: Settings | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Projection:
    """Project one age-structured fit, or several by name, on common random numbers.

    Args:
        fits: The operating models.
        settings: The scenarios and the future. By default each fleet keeps its recent rate.
        jobs: Processes to share the runs among.
        scheduler: The address of a Dask scheduler, to run there.
        checkpoint: A folder that keeps finished runs, from which an interrupted call resumes.
        progress: Called with a description of the work and the share of it that is done.
    """
    settings = settings or Settings()
    models = operating_models(fits, settings, settings.models)
    first = next(iter(models.values()))
    cases = {
        (name, scenario): Case(model, plans)
        for name, model in models.items()
        for scenario, plans in scenarios(model).items()
    }
    keep = ["ssb", "depletion", "recruits", "f", "catch", "shortfall"]
    keep += [f"catch.{fleet}" for fleet in first.fleets]
    keep += dict.fromkeys(f"index.{name}" for model in models.values() for name in model.gauges)
    blocks = Noise.blocks(settings.seed, settings.runs)
    workers = Workers(jobs, scheduler, checkpoint, progress)
    runs = run_cases(list(cases.values()), blocks, keep, workers, "Projecting")
    quantiles, worms, rows = [], [], {}
    for (name, scenario), paths in zip(cases, runs, strict=True):
        quantiles.append(
            tables.quantile_table(paths, first.years[0], model=name, scenario=scenario)
        )
        worms.append(tables.worm_table(paths, first.years[0], model=name, scenario=scenario))
        rows[name, scenario] = _statistics(paths, settings.depletion_limit)
    capped = {f"'{s}' in {name}": row["shortfall_chance"] for (name, s), row in rows.items()}
    return announce(
        Projection(
            title=f"{first.stock.name}: projections",
            units=first.stock.units,
            settings=settings,
            years=first.years,
            statistics=pd.DataFrame(rows).T.rename_axis(["model", "scenario"]),
            options=pd.concat(
                [catch_options(model, settings.options) for model in models.values()],
                ignore_index=True,
            ),
            quantiles=pd.concat(quantiles, ignore_index=True),
            worms=pd.concat(worms, ignore_index=True),
            history=tables.history_table(models),
            assumptions=tables.assumptions(models),
            checks=(*tables.model_checks(models.values()), tables.shortfall_check(capped)),
            notes=tuple(dict.fromkeys(note for model in models.values() for note in model.notes)),
        )
    )


def scenarios(model: OperatingModel) -> dict[str, dict[str, FleetPlan]]:
    """Every combination of the fleets' levels, named by those that vary."""
    plans = model.plans
    sides = {
        fleet: list(dict.fromkeys(plan.levels)) for fleet, plan in plans.items() if plan.levels
    }
    count = math.prod(map(len, sides.values()))
    if count > _MOST_SCENARIOS:
        raise InputError(
            f"make {count:,} scenarios; the most is {_MOST_SCENARIOS:,}", ("project", "fleets")
        )
    named = [fleet for fleet, side in sides.items() if len(side) > 1] or list(sides)
    found = {}
    for combination in itertools.product(*sides.values()):
        levels = dict(zip(sides, combination, strict=True))
        words = [
            f"{fleet} {_LEVELS[str(plans[fleet].by)].format(levels[fleet])}" for fleet in named
        ]
        plain = "as planned" if any(p.by or p.resample for p in plans.values()) else "recent F"
        found[", ".join(words) or plain] = plans | {
            fleet: plans[fleet].model_copy(update={str(plans[fleet].by): (level,)})
            for fleet, level in levels.items()
        }
    return found


def _statistics(paths: Paths, limit: float) -> dict[str, float]:
    depletion, short = paths["depletion"][1:], paths["shortfall"]
    lower, median, upper = np.percentile(depletion[-1], [5, 50, 95])
    return {
        "final_depletion": median,
        "final_depletion_p05": lower,
        "final_depletion_p95": upper,
        "chance_below_limit": np.mean(depletion.min(axis=0) < limit),
        "mean_catch": np.median(paths["catch"].mean(axis=0)),
        "shortfall_chance": np.mean(short.any(axis=0)),
        "mean_shortfall": short.mean(),
    }

"""Run cases in blocks, here or elsewhere, without holding every run of every case at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fishstock.advice.rules.rule import Custom
from fishstock.advice.simulation.loop import Case, Paths, simulate
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.operating import OperatingModel, operating_model
from fishstock.advice.simulation.settings import BASE, Future, Model
from fishstock.errors import InputError
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.replicates import Progress, counter, run_replicates
from fishstock.estimation.result import Result

# Cases are run in batches of about this many stored numbers, which is 200 MB.
_BATCH = 25_000_000


@dataclass(frozen=True)
class Workers:
    """Where work runs, and what is kept of it.

    Attributes:
        progress: Called with a description of the work and the share of it that is done.
    """

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: str | Path | None = None
    progress: Progress | None = None

    def map(
        self,
        work: Callable[[Any], Any],
        tasks: Sequence[Any],
        *,
        key: Callable[[], Any],
        report: Callable[[], None] = lambda: None,
    ) -> list[Any]:
        """Every task's value. ``key`` gives all that decides them. Any error is raised."""
        saved = None
        if self.checkpoint is not None:
            saved = Checkpoint(Path(self.checkpoint), fingerprint(key(), tasks))
        outcomes = run_replicates(
            work, tasks, jobs=self.jobs, scheduler=self.scheduler, checkpoint=saved, on_done=report
        )
        # Leaving out the runs in which a rule broke down would flatter it.
        for outcome in outcomes:
            if outcome.error is not None:
                raise outcome.error
        return [outcome.value for outcome in outcomes]

    def counter(self, description: str, total: int) -> Callable[[], None]:
        """A function to call each time that one of ``total`` tasks is done."""
        return counter(self.progress, description, total)


def operating_models(
    fits: Result | Mapping[str, Result],
    future: Future,
    described: Mapping[str, Model],
    table: str = "models",
) -> dict[str, OperatingModel]:
    """A model of each fit, with the changes of the entry of that name in ``described``."""
    if isinstance(fits, Result):
        fits = {fits.label or BASE: fits}
    if not isinstance(fits, Mapping) or not all(isinstance(fit, Result) for fit in fits.values()):
        raise InputError("needs a fit, or a mapping of names to fits", (future.TABLE, table))
    if not fits:
        raise InputError("needs at least one fit", (future.TABLE, table))
    models = {
        name: operating_model(name, fit, future.seen_by(described.get(name, Model()), table, name))
        for name, fit in fits.items()
    }
    first, *others = models.values()
    for model in others:
        check_alike(first, model, table)
    unmet = [name for name, model in described.items() if model.future and name not in fits]
    if unmet and table == "models" and not future.use:
        note = f"No fit is called {', '.join(unmet)}, so the future of that model is not used."
        models[first.name] = replace(first, notes=(*first.notes, note))
    return models


def check_alike(first: OperatingModel, model: OperatingModel, table: str) -> None:
    """Refuse models that cannot be set side by side."""
    for what, differs in {
        "last year": model.years != first.years,
        "fleets": model.fleets != first.fleets,
        "unit of biomass": model.stock.units.biomass != first.stock.units.biomass,
    }.items():
        if differs:
            key = (first.future.TABLE, table, model.name)
            raise InputError(f"must have the same {what} as '{first.name}'", key)


def identity(case: Case) -> Any:
    """All that decides a case's runs, for a checkpoint."""
    model, rules = case.model, [plan.rule for plan in case.plans.values()]
    sources = []
    for rule in rules:
        if isinstance(rule, Custom):
            # A function's behaviour can change with no trace in its name or its own code.
            if not hasattr(rule.function, "source"):
                raise InputError(
                    "a checkpoint cannot tell whether a Python function has changed; load the "
                    "rule with mse.load_rule, or run without a checkpoint"
                )
            sources.append(rule.function.source)
    gauges = {name: (g.index, g.settings, g.sds) for name, g in model.gauges.items()}
    truths = (model.estimate, model.draws, model.luck, model.catches, model.mix, model.years)
    errors = (model.future.observation_error, model.future.assessment)
    return model.stock, truths, gauges, errors, case.plans, case.sds, sources


def run_cases(
    cases: Sequence[Case],
    blocks: Sequence[Noise],
    keep: Sequence[str],
    workers: Workers,
    description: str,
) -> Iterator[Paths]:
    """The paths of each case in turn, with only the series named in ``keep``."""
    runs, years = sum(block.runs for block in blocks), len(cases[0].model.years)
    size = max(_BATCH // (runs * (years + 1) * len(keep)), 1)
    report = workers.counter(description, len(cases) * len(blocks))
    for first in range(0, len(cases), size):
        batch = cases[first : first + size]
        tasks = [(case, block) for block in range(len(blocks)) for case in range(len(batch))]
        parts = workers.map(
            _Blocks(batch, blocks, keep),
            tasks,
            key=partial(_key, batch, blocks, keep),
            report=report,
        )
        for case in range(len(batch)):
            own = parts[case :: len(batch)]
            yield {
                name: np.concatenate([part.pop(name) for part in own], axis=1)
                for name in list(own[0])
            }


def _key(cases: Sequence[Case], blocks: Sequence[Noise], keep: Sequence[str]) -> Any:
    numbers = [(block.seed, block.block, block.runs, block.fresh) for block in blocks]
    return [identity(case) for case in cases], numbers, keep


class _Blocks:
    """Simulates one block of one case, and keeps that block's random numbers for the next."""

    def __init__(self, cases: Sequence[Case], blocks: Sequence[Noise], keep: Sequence[str]) -> None:
        self.cases, self.blocks, self.keep = cases, blocks, keep
        self.noise: Noise | None = None

    def __call__(self, task: tuple[int, int]) -> Paths:
        case, block = task
        if self.noise != self.blocks[block]:
            self.noise = replace(self.blocks[block], _drawn={})
        assert self.noise is not None
        paths = simulate(self.cases[case], self.noise)
        return {name: paths[name] for name in self.keep if name in paths}

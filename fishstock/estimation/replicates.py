"""Run many independent pieces of work, on one core or several, and keep going past failures."""

from __future__ import annotations

import multiprocessing
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

Task = TypeVar("Task")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """What one task returned, or the error that stopped it."""

    value: Value | None = None
    error: Exception | None = None


def run_replicates(
    work: Callable[[Task], Value],
    tasks: Sequence[Task],
    *,
    jobs: int = 1,
    on_done: Callable[[], None] = lambda: None,
) -> list[Outcome[Value]]:
    """Apply ``work`` to each task, and return the outcomes in the order of the tasks.

    With several ``jobs``, the work and the tasks must be picklable. A task carries its own seed,
    so the outcomes do not depend on where it ran. ``on_done`` is called once for each task.
    """
    attempt = partial(_attempt, work)
    outcomes = []
    if min(jobs, len(tasks)) <= 1:
        for task in tasks:
            outcomes.append(attempt(task))
            on_done()
        return outcomes
    # Forking a process that has threads can deadlock, and Windows cannot fork.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(tasks)), mp_context=context)
    try:
        for outcome in pool.map(attempt, tasks):
            outcomes.append(outcome)
            on_done()
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes


def _attempt(work: Callable[[Task], Value], task: Task) -> Outcome[Value]:
    try:
        # A result carries its own notes and checks, so its warnings would only repeat them.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return Outcome(work(task))
    except Exception as error:
        return Outcome(error=error)

"""Run many independent pieces of work, here or on a Dask cluster, and keep going past failures."""

from __future__ import annotations

import math
import multiprocessing
import pickle
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from fishstock.errors import InputError
from fishstock.estimation import cluster
from fishstock.estimation.checkpoints import Checkpoint

Value = TypeVar("Value")

# Enough chunks that workers finish together, and small enough that an interruption loses little.
_CHUNKS_PER_WORKER = 16
_LARGEST_CHUNK = 50
# A Dask worker has several threads, and a traced model's buffers cannot be shared between them.
_worker = threading.local()


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """What one task returned, or the error that stopped it."""

    value: Value | None = None
    error: Exception | None = None


Chunk: TypeAlias = list[tuple[int, Any]]
# Called with a description of the work, and the share of it that is done.
Progress: TypeAlias = Callable[[str, float], None]
Finished: TypeAlias = dict[int, Outcome[Any]]


def replicate_rng(seed: int, *position: int) -> np.random.Generator:
    """The random numbers of one replicate, which depend on nothing but the seed and its place."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=position))


def counter(progress: Progress | None, description: str, total: int) -> Callable[[], None]:
    """A function to call as each of ``total`` tasks is done, which reports the share so far."""
    done = iter(range(1, total + 1))
    return lambda: progress(description, next(done) / total) if progress else None


def run_replicates(
    work: Callable[..., Value],
    tasks: Sequence[Any],
    *,
    setup: Callable[[], Any] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: Checkpoint | None = None,
    chunk_size: int | None = None,
    on_done: Callable[[], None] = lambda: None,
) -> list[Outcome[Value]]:
    """Apply ``work`` to each task, and return the outcomes in the order of the tasks.

    The outcomes do not depend on where they ran, provided that a task carries its own seed and
    that ``work`` leaves nothing in the state for the next task to find.

    Args:
        work: Called as ``work(task)``, or with ``setup`` as ``work(state, task)``.
        tasks: These, ``work`` and ``setup`` must be picklable to leave this process.
        setup: Builds the state, such as a traced model, once in each worker. Its error is raised.
        jobs: The number of processes, this one included.
        scheduler: The address of a Dask scheduler, whose workers then do all the work.
        checkpoint: Keeps each finished chunk, and supplies those that an earlier run finished.
            Failed tasks are not kept, so they are tried again.
        chunk_size: How many tasks travel, and are saved, together.
        on_done: Called once for each task.
    """
    if jobs < 1:
        raise InputError(f"must be at least 1, not {jobs}", ("jobs",))
    saved = checkpoint.load() if checkpoint else {}
    outcomes: Finished = {at: Outcome(saved[at]) for at in range(len(tasks)) if at in saved}
    for _ in outcomes:
        on_done()
    waiting = [(at, task) for at, task in enumerate(tasks) if at not in outcomes]
    runner = _Runner(work, setup)
    with ExitStack() as stack:
        if scheduler is not None and waiting:
            client = stack.enter_context(cluster.connected(scheduler))
            chunks = _chunks(waiting, cluster.threads(client), chunk_size)
            source = cluster.spread(client, _run_elsewhere, _packed(runner), chunks)
        elif min(jobs, len(waiting)) > 1:
            source = _in_processes(runner, _chunks(waiting, jobs, chunk_size), jobs)
        else:
            source = (runner(chunk) for chunk in _chunks(waiting, 1, chunk_size))
        for finished in stack.enter_context(closing(source)):
            if checkpoint:
                checkpoint.save({at: o.value for at, o in finished.items() if o.error is None})
            outcomes |= finished
            for _ in finished:
                on_done()
    return [outcomes[at] for at in range(len(tasks))]


class _Runner:
    """Runs chunks, and sets up before the first."""

    def __init__(self, work: Callable[..., Any], setup: Callable[[], Any] | None) -> None:
        self.work, self.setup = work, setup

    def __call__(self, chunk: Chunk) -> Finished:
        # A result carries its own notes and checks, so its warnings would only repeat them.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            if self.setup is not None:
                self.work, self.setup = partial(self.work, self.setup()), None
            return {at: self._attempt(task) for at, task in chunk}

    def _attempt(self, task: Any) -> Outcome[Any]:
        try:
            return Outcome(self.work(task))
        except Exception as error:
            # A traceback would keep every array of the failed task alive.
            return Outcome(error=error.with_traceback(None))


def _chunks(waiting: Chunk, workers: int, size: int | None) -> list[Chunk]:
    size = size or min(math.ceil(len(waiting) / workers / _CHUNKS_PER_WORKER), _LARGEST_CHUNK) or 1
    return [waiting[at : at + size] for at in range(0, len(waiting), size)]


def _packed(runner: _Runner) -> tuple[str, bytes]:
    """Pickled by value where need be, so that a function written in a notebook can travel."""
    import cloudpickle

    try:
        return uuid.uuid4().hex, cloudpickle.dumps(runner)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the work cannot be sent to another process ({error}); use one job"
        ) from None


def _run_elsewhere(packed: tuple[str, bytes], chunk: Chunk) -> Finished:
    run, content = packed
    if getattr(_worker, "run", None) != run:
        _worker.runner, _worker.run = pickle.loads(content), run
    return _worker.runner(chunk)


def _in_processes(runner: _Runner, chunks: list[Chunk], jobs: int) -> Generator[Finished]:
    """Other processes work from the first chunk on, and this one from the last back.

    So no time is lost while the others start, which takes about a second.
    """
    packed = _packed(runner)
    # Forking a process that has threads can deadlock, and Windows cannot fork.
    context = multiprocessing.get_context("spawn")
    others = max(min(jobs, len(chunks)) - 1, 1)
    pool = ProcessPoolExecutor(others, mp_context=context)
    waiting = deque(chunks)
    arrived: SimpleQueue[Future[Finished]] = SimpleQueue()

    def feed() -> None:
        # One chunk at a time: the pool would claim several, and leave this process none to take.
        for chunk in _taken(waiting.popleft):
            try:
                future = pool.submit(_run_elsewhere, packed, chunk)
            except Exception as error:
                future = Future()
                future.set_exception(error)
            wait([future])
            arrived.put(future)

    feeders = [threading.Thread(target=feed, daemon=True) for _ in range(others)]
    try:
        for feeder in feeders:
            feeder.start()
        left = len(chunks)
        for chunk in _taken(waiting.pop):
            yield runner(chunk)
            left -= 1
            while not arrived.empty():
                yield arrived.get().result()
                left -= 1
        for _ in range(left):
            yield arrived.get().result()
    except BrokenProcessPool:
        raise InputError(
            "a worker process ended abruptly. It may have run out of memory; a script that uses "
            "several jobs must also do its work under `if __name__ == '__main__':`"
        ) from None
    finally:
        waiting.clear()
        pool.shutdown()


def _taken(take: Callable[[], Chunk]) -> Iterator[Chunk]:
    """Chunks from one end of a queue that several threads share, until it is empty."""
    with suppress(IndexError):
        while True:
            yield take()

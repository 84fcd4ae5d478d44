"""CPU time, which other work on the machine disturbs less than it does wall time."""

import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest import mock


def cpu(work: Callable[[], object], repeats: int = 3, calls: int = 1) -> float:
    """The median CPU time of a call, with that of any process that it waits for."""

    def now() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    times = []
    for _ in range(repeats):
        start = now()
        for _ in range(calls):
            work()
        times.append((now() - start) / calls)
    return statistics.median(times)


def command_cpu(*command: str | os.PathLike[str], repeats: int = 3) -> float:
    return cpu(lambda: subprocess.run(command, check=True, capture_output=True), repeats)


@contextmanager
def cache(on: bool) -> Iterator[None]:
    """An empty cache of generated C, or none, which is what a missing compiler comes to."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, FISHSTOCK_CACHE=folder if on else "off"),
    ):
        yield


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"

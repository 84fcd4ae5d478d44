"""Measure calls and whole processes."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

FISHSTOCK = Path(sys.executable).with_name("fishstock")


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The median wall time of a call, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


# A child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def process(*command: str | os.PathLike[str], repeats: int = 7) -> Cost:
    """The median wall time and the largest peak memory of a command, after one to warm up."""
    launch = [sys.executable, "-c", _LAUNCHER, *command]
    runs = [subprocess.check_output(launch).split() for _ in range(repeats + 1)][1:]
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(
        statistics.median(float(run[0]) for run in runs), max(int(run[1]) for run in runs) / unit
    )

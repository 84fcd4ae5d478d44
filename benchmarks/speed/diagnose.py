"""Every diagnostic of the 2014 horse mackerel base case."""

import tempfile
import time
from collections.abc import Iterator

import pandas as pd

import fishstock
from benchmarks.timing import FISHSTOCK, process
from fishstock.diagnostics.diagnosis import Settings, diagnose
from fishstock.diagnostics.diagnosis.running import _groups

STOCK = "horse-mackerel-2014"


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    with tempfile.TemporaryDirectory() as out:
        for jobs, target in ((2, "15 s"), (1, "")):
            cost = process(FISHSTOCK, "diagnose", STOCK, "--out", out, f"--jobs={jobs}", repeats=1)
            words = f"`fishstock diagnose {STOCK} --out DIR --jobs {jobs}`"
            rows[words] = [f"{cost.seconds:.1f} s", f"{cost.megabytes:.0f} MB", target]
    columns = ["Time", "Memory", "Target"]
    yield "diagnose-commands", pd.DataFrame(rows, columns).T.rename_axis("Whole process")

    fit, times = fishstock.load_project(STOCK).fit("aspm"), {}
    for names in _groups(Settings()):
        start = time.process_time()
        diagnose(fit, Settings.parse({"only": names}))
        times[" and ".join(f"`{name}`" for name in names)] = f"{time.process_time() - start:.2f} s"
    yield "diagnose-steps", pd.DataFrame({"CPU time": times}).rename_axis("In process")

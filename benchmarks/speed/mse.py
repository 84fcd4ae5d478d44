"""The 2014 horse mackerel MSE: four models, three fleets, two rules and two indices in the loop."""

import json
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter

import pandas as pd

from benchmarks.timing import FISHSTOCK, process, seconds
from fishstock.advice import mse
from fishstock.advice.mse.design import Design
from fishstock.advice.simulation.loop import simulate
from fishstock.advice.simulation.noise import Noise
from fishstock.io.studies import load_study

STOCK = "horse-mackerel-2014"
RUNS = (5_000, 20_000, 100_000)
# Evaluates one rule on fits that are already made, and leaves each size's time and peak memory in
# a file. The sizes rise, so the peak so far is that of the latest.
_LARGE = """
import json, pathlib, pickle, resource, sys, time
from fishstock.advice import mse
file, costs = pathlib.Path(sys.argv[1]), []
fits, settings = pickle.loads(file.read_bytes())
unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
for runs in map(int, sys.argv[2:]):
    start = time.perf_counter()
    mse.evaluate(fits, settings.changed({"runs": runs}))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    costs.append((time.perf_counter() - start, peak))
file.with_suffix(".json").write_text(json.dumps(costs))
"""


def _once(work: Callable[[], object]) -> float:
    """The time of a call that is too long to need warming up."""
    start = perf_counter()
    work()
    return perf_counter() - start


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    study = load_study(STOCK)
    fits, settings = study.fits, study.settings.changed({"candidates": ["base"]})
    design = Design.of(fits, settings)

    def loop() -> None:
        noise = Noise(settings.seed, 0, 1000)
        for model in design.models.values():
            simulate(design.case(model, settings.rules["base"]), noise)

    refitting = settings.changed({"candidates": ["production"], "runs": 50})
    steps = {
        "The loop: 4 models × 1,000 runs × 10 years": (seconds(loop, 31), "30 ms"),
        "`evaluate`: that, conditioning, statistics and their bootstrap": (
            seconds(lambda: mse.evaluate(fits, settings), 3),
            "",
        ),
        "`evaluate` with two parameters tuned, and 10,000 fresh runs": (
            _once(lambda: mse.evaluate(fits, settings, tune=True)),
            "10 s",
        ),
        "`evaluate` of the production rule: 50 runs, 1,600 refits": (
            _once(lambda: mse.evaluate(fits, refitting)),
            "",
        ),
        f"`fishstock mse {STOCK} --no-report`, with its 4 fits and 4 rules": (
            process(FISHSTOCK, "mse", STOCK, "--no-report", repeats=1).seconds,
            "",
        ),
    }
    rows = {
        name: [f"{1000 * time:.0f} ms" if time < 1 else f"{time:.1f} s", target]
        for name, (time, target) in steps.items()
    }
    yield "mse-steps", pd.DataFrame(rows, ["Time", "Target"]).T.rename_axis("Work")

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "fits.pickle"
        file.write_bytes(pickle.dumps((fits, settings)))
        process(sys.executable, "-c", _LARGE, file, *map(str, RUNS), repeats=1)
        costs = json.loads(file.with_suffix(".json").read_text())
    rows = {
        f"{runs:,}": [f"{time:.1f} s", f"{1e6 * time / runs:.0f} ms", f"{megabytes:.0f} MB"]
        for runs, (time, megabytes) in zip(RUNS, costs, strict=True)
    }
    columns = ["Time", "Per 1,000 runs", "Peak memory (target 1 GB)"]
    yield "mse-scaling", pd.DataFrame(rows, columns).T.rename_axis("Runs of each of 4 models")

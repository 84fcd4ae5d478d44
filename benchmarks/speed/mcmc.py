"""Four chains on the 2014 horse mackerel base case."""

import importlib.util
import sys
import tempfile
from collections.abc import Iterator

import pandas as pd

import fishstock
from benchmarks.speed._costs import cache, command_cpu, duration


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    if not importlib.util.find_spec("nutpie"):
        print("The mcmc extra is absent, so the sampler is not timed.", file=sys.stderr)
        return
    command = (sys.executable, "-m", "fishstock", "aspm", "horse-mackerel-2014", "--mcmc")
    rows = {}
    for compiler, runs in ((False, ["No compiler"]), (True, ["Compiling first", "C cached"])):
        with cache(on=compiler), tempfile.TemporaryDirectory() as out:
            for run in runs:
                seconds = command_cpu(*command, "--no-report", "--out", out, repeats=1)
                tables = fishstock.load_result(out).tables
                summary = tables["posterior_summary"]
                least = summary[["ess_bulk", "ess_tail"]].min(axis=None)
                rows[run] = {
                    "CPU time (aim 60 s)": duration(seconds),
                    "Least ESS (aim 400)": f"{least:.0f}",
                    "Largest R-hat": f"{summary['r_hat'].max():.3f}",
                    "Divergences": tables["posterior_sampler"]["diverging"].sum(),
                    "Of those, at the harvest limit": tables["posterior_sampler"]["at_limit"].sum(),
                }
    yield "mcmc", pd.DataFrame(rows).T.rename_axis("Whole process")

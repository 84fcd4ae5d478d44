"""The maximum-likelihood VPA, and the bootstrap."""

import time
import tracemalloc
from collections.abc import Iterator
from functools import partial

import pandas as pd

import fishstock
from benchmarks.timing import seconds
from fishstock.diagnostics.bootstrap import bootstrap


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    projects = {name: fishstock.load_project(name) for name in ("anchovy", "hake", "pilchard")}
    results = {name: project.fit("mlvpa") for name, project in projects.items()}
    rows = {
        f"One {name} fit, {len(results[name].covariance)} parameters": [
            f"{seconds(partial(project.fit, 'mlvpa')):.2f} s",
            "0.3 s" * (name == "pilchard"),
        ]
        for name, project in projects.items()
    }
    for name, jobs, target in (("anchovy", 1, ""), ("anchovy", 2, "3 s"), ("pilchard", 2, "15 s")):
        start = time.perf_counter()
        found = bootstrap(results[name], replicates=1000, jobs=jobs)
        elapsed = time.perf_counter() - start
        failed = found.tables["bootstrap_run"]["failed"].item()
        rows[f"1,000 {name} refits, `jobs={jobs}` ({failed} failed)"] = [f"{elapsed:.1f} s", target]
    yield "mlvpa-times", pd.DataFrame(rows, ["Time", "Target"]).T.rename_axis("In process")

    rows = {}
    for replicates in (500, 2000):
        tracemalloc.start()
        found = bootstrap(results["anchovy"], replicates=replicates)
        sizes = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        tables = [table for name, table in found.tables.items() if name.startswith("bootstrap_")]
        stored = sum(table.memory_usage(deep=True).sum() for table in tables)
        rows[f"{replicates:,}"] = [f"{size / 1e6:.1f} MB" for size in (stored, *sizes)]
    columns = ["Stored tables", "Held afterwards", "Peak"]
    yield "bootstrap-memory", pd.DataFrame(rows, columns).T.rename_axis("Anchovy refits")

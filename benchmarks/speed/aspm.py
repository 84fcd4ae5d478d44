"""The 2014 horse mackerel base case."""

import tempfile
from collections.abc import Iterator

import pandas as pd

import fishstock
from benchmarks.timing import FISHSTOCK, process, seconds
from fishstock.aspm.model import Model
from fishstock.aspm.starts import search

STOCK = "horse-mackerel-2014"


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    with tempfile.TemporaryDirectory() as out:
        costs = {
            "--help": (process(FISHSTOCK, "--help"), "0.3 s"),
            f"aspm {STOCK} --no-report": (
                process(FISHSTOCK, "aspm", STOCK, "--no-report"),
                "2 s, 300 MB",
            ),
            f"aspm {STOCK} --out DIR": (
                process(FISHSTOCK, "aspm", STOCK, "--out", out, repeats=3),
                "",
            ),
        }
    rows = {
        f"`fishstock {words}`": [f"{cost.seconds:.2f} s", f"{cost.megabytes:.0f} MB", target]
        for words, (cost, target) in costs.items()
    }
    columns = ["Time", "Memory", "Target"]
    yield "aspm-commands", pd.DataFrame(rows, columns).T.rename_axis("Whole process")

    project = fishstock.load_project(STOCK)
    model = Model(project.stock, project.settings("aspm"))
    problem = model.problem()
    x = problem.start()
    times = {
        "Tracing the model and its gradient": seconds(model.problem),
        "One objective and gradient": seconds(lambda: problem.value_and_gradient(x), 1001),
        "The search from two starts, with its Hessian": seconds(lambda: search(model, problem, {})),
        "`aspm.fit`, with every interval and table": seconds(lambda: project.fit("aspm")),
    }
    table = pd.DataFrame({"Time": {name: f"{1000 * t:.3g} ms" for name, t in times.items()}})
    yield "aspm-steps", table.rename_axis("In process")

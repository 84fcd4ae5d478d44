"""fishstock beside TMB, on the same models, data and starts. Without R, fishstock alone."""

import compileall
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import fishstock
from benchmarks.speed._costs import cache, command_cpu, cpu, duration
from benchmarks.tmb import inputs, rscript
from fishstock.aspm.model import Model
from fishstock.aspm.starts import start_values
from fishstock.diagnostics.sampling import draw, fitted_sources
from fishstock.estimation import quasi_newton
from fishstock.estimation.optimiser import minimise, one_thread
from fishstock.estimation.replicates import replicate_rng
from fishstock.vpa import mlvpa

STOCK, REFITS = "horse-mackerel-2014", 1000
# A shared machine's speed drifts, so the two sides take turns and each keeps its best round.
ROUNDS = 4
# For each row, the ratios aimed at with no compiler and with generated C.
ROWS = {
    "gradient": ("ASPM gradient", 0.7, 0.2),
    "fit": ("ASPM fit with standard errors", 1.0, 0.33),
    "build_and_fit": ("The same, with tracing or taping", None, None),
    "refits": (f"{REFITS:,} bootstrap refits of the hake VPA", 0.5, 0.2),
    "first": ("Whole process, first run ever", 0.05, None),
    "process": ("Whole process, TMB already compiled", 0.8, None),
}


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    peers = {name: rscript.Tmb(name) for name in ("aspm", "hake")} if rscript.available() else {}
    if not peers:
        print("R with TMB and RcppEigen is absent, so fishstock is timed alone.", file=sys.stderr)
    for peer in peers.values():
        peer.compile_seconds()
    rounds = [_round(peers) for _ in range(ROUNDS)]
    times = {
        path: {row: min(found[path][row] for found in rounds) for row in rows}
        for path, rows in rounds[0].items()
    }
    rows = {}
    for row, (words, *targets) in ROWS.items():
        theirs = times["TMB"].get(row)
        rows[words] = {"TMB": duration(theirs) if theirs else "not measured"}
        for path, target in zip(("No compiler", "Generated C"), targets, strict=True):
            ours = times[path].get(row)
            aim = f" (aim {target:g})" if target else ""
            rows[words][path] = duration(ours) if ours else ""
            rows[words][f"{path} / TMB"] = f"{ours / theirs:.2g}{aim}" if ours and theirs else ""
    yield "tmb", pd.DataFrame(rows).T.rename_axis("CPU time")
    compiling = {name: duration(seconds) for name, seconds in times["once"].items()}
    yield "tmb-compiling", pd.DataFrame({"CPU time": compiling}).rename_axis("Paid once")


def _round(peers: dict[str, rscript.Tmb]) -> dict[str, dict[str, float]]:
    times: dict[str, dict[str, float]] = {"TMB": {}, "No compiler": {}, "Generated C": {}}
    with one_thread(), np.errstate(all="ignore"):
        times["once"] = _aspm(peers.get("aspm"), times) | _hake(peers.get("hake"), times)
    _processes(peers.get("aspm"), times)
    return times


def _aspm(peer: rscript.Tmb | None, times: dict) -> dict[str, float]:
    project = fishstock.load_project(STOCK)
    model = Model(project.stock, project.settings("aspm"))

    def series(state):
        return {"ssb": state.trajectory.spawning_biomass, "r": state.trajectory.numbers[:, 0]}

    def fit(problem):
        found = minimise(problem, start, descend=quasi_newton.descend)
        errors = problem.derive(series).standard_errors(problem, found.x, found.covariance)
        return found, np.concatenate(list(errors.values()))

    def measure(problem, prepare):
        return {
            "gradient": cpu(lambda: problem.value_and_gradient(found.x), 5, 100),
            "fit": cpu(lambda: fit(problem)),
            "build_and_fit": cpu(lambda: fit(prepare())),
        }

    def loaded():
        problem = model.problem()
        problem.expect(math.inf, start)
        return problem

    with cache(on=False):
        problem = model.problem()
        start = start_values(model, problem, {})
        found, errors = fit(problem)
        times["No compiler"] |= measure(problem, model.problem)
    with cache(on=True):
        problem = model.problem()
        once = {"Generated C for the ASPM": cpu(lambda: problem.expect(math.inf, start), 1)}
        if problem.expect(math.inf, start):
            np.testing.assert_array_equal(fit(problem)[1], errors)
            times["Generated C"] |= measure(problem, loaded)
    if peer:
        peer.give(inputs.aspm_inputs(model, problem, start))
        theirs = peer.run("timings")
        np.testing.assert_allclose(theirs["objective"], found.objective, atol=1e-5, rtol=0)
        np.testing.assert_allclose(theirs["series_se"], errors, rtol=0.01)
        times["TMB"] |= {row: theirs[f"{row}_seconds"] for row in times["No compiler"]}
        once["TMB's ASPM"] = peer.compile_seconds()
    return once


def _hake(peer: rscript.Tmb | None, times: dict) -> dict[str, float]:
    result = fishstock.load_project("hake").fit("mlvpa")
    sources = fitted_sources(result)
    replicates = [draw(sources, replicate_rng(0, place), "mixed") for place in range(REFITS)]
    model = mlvpa.model.Model(result.stock, result.settings)
    problem, found = model.problem(), {}
    x = problem.start(dict(result.parameters["value"]))

    def measure(path):
        refit, ssb = mlvpa.refitter(result), found.setdefault(path, [])
        work = lambda: ssb.extend(refit(r).estimates["ssb_final"] for r in replicates)  # noqa: E731
        times[path]["refits"] = cpu(work, 1)

    with cache(on=False):
        measure("No compiler")
    with cache(on=True):
        once = {"Generated C for the hake VPA": cpu(lambda: problem.expect(math.inf, x), 1)}
        if problem.expect(math.inf, x):
            measure("Generated C")
            np.testing.assert_array_equal(found["Generated C"], found["No compiler"])
    if peer:
        peer.give(inputs.hake_inputs(model, problem, x, replicates))
        theirs = peer.run("refits")
        np.testing.assert_allclose(theirs["objective"], result.objective, atol=1e-5, rtol=0)
        np.testing.assert_allclose(theirs["ssb"], found["No compiler"], rtol=2e-3)
        times["TMB"]["refits"] = theirs["seconds"]
        once["TMB's hake VPA"] = peer.compile_seconds()
    return once


def _processes(peer: rscript.Tmb | None, times: dict) -> None:
    command = (sys.executable, "-m", "fishstock", "aspm", STOCK, "--no-report")
    # pip does this when it installs a package.
    compileall.compile_dir(Path(fishstock.__file__).parent, quiet=1)
    with cache(on=True):
        times["No compiler"]["first"] = command_cpu(*command, repeats=1)
        times["No compiler"]["process"] = command_cpu(*command)
    if peer:
        times["TMB"]["process"] = command_cpu(*peer.command("fit"))
        times["TMB"]["first"] = times["TMB"]["process"] + peer.compile_seconds()

"""σ_R by the Laplace approximation: against the truth, and against TMB's ``random=``."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import fishstock
from benchmarks.tmb import inputs, rscript
from benchmarks.validation._recruitment_sd import estimates
from fishstock.aspm.model import Model
from fishstock.aspm.starts import start_values
from fishstock.estimation.intervals import Z

RUNS = 30


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    for truth in (0.3, 0.5, 0.8):
        found = estimates(truth, RUNS)
        covered = np.abs(np.log(found["value"] / truth)) <= Z * found["log_se"]
        rows[truth] = {
            "Converged": f"{found['converged'].sum()} of {RUNS}",
            "Mean estimate": f"{found['value'].mean():.3f}",
            "Its standard error": f"{found['value'].sem():.3f}",
            "95% intervals that hold the truth": f"{covered.sum()} of {RUNS}",
        }
    yield "laplace-recovery", pd.DataFrame(rows).T.rename_axis("True σ_R")
    if rscript.available():
        yield "laplace-tmb", _beside_tmb()
    else:
        print("R with TMB is absent, so that comparison is left as it stands.", file=sys.stderr)


def _beside_tmb() -> pd.DataFrame:
    peer = rscript.Tmb("aspm")
    changes = {"aspm.recruitment.sigma_r": "estimate"}
    result = fishstock.load_project("horse-mackerel-2014", overrides=changes).fit("aspm")
    model = Model(result.stock, result.settings)
    problem = model.problem()
    peer.give(inputs.aspm_inputs(model, problem, start_values(model, problem, {})))
    theirs, ours = peer.run("laplace"), result.estimates
    constant = len(model.population.residual_years) / 2 * np.log(2 * np.pi)
    sigma_r, k = np.exp(theirs["par"][-1]), np.exp(theirs["par"][0])
    final = theirs["series_se"][len(result.stock.years)]
    rows = {
        "Marginal −ln L, with the constant that TMB uses": (
            result.objective - constant,
            theirs["objective"],
            ".5f",
        ),
        "σ_R": (ours.loc["sigma_r", "value"], sigma_r, ".4f"),
        "Its SE": (ours.loc["sigma_r", "se"], sigma_r * theirs["se"][-1], ".4f"),
        "K (t)": (ours.loc["k", "value"], k, ",.0f"),
        "SE of K": (ours.loc["k", "se"], k * theirs["se"][0], ",.0f"),
        "SE of spawning biomass in 2013": (ours.loc["ssb_final", "se"], final, ",.0f"),
    }
    text = {name: [format(a, form), format(b, form)] for name, (a, b, form) in rows.items()}
    return pd.DataFrame(text, ["fishstock", "TMB"]).T.rename_axis("2014 base case")

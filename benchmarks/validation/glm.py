"""CPUE standardisation against R on real hauls, and against the truth on simulated ones."""

import json
import os
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock import glm
from fishstock.io.datasets import dataset_folder
from fishstock.io.haul_project import load_hauls

SIMULATED = "midwater-hauls-simulated"
PEERS = Path(
    os.environ.get("FISHSTOCK_PEERS", Path(__file__).resolve().parents[3] / "shared/peers")
)
# For each of R's models: the family and the part here, and the column of the index there and here.
MODELS = {
    "lognormal_constant": ("lognormal", "cpue", {"lognormal_constant": "index"}),
    "quasipoisson_offset": ("quasi-poisson", "cpue", {"quasipoisson_offset": "index"}),
    "gamma_positive": ("gamma", "cpue", {"gamma_positive": "index"}),
    "delta_binomial": ("delta-lognormal", "presence", {"delta_probability": "probability"}),
    "delta_lognormal_positive": (
        "delta-lognormal",
        "positive",
        {"delta_positive_mean": "positive", "delta_lognormal": "index"},
    ),
}
REPLICATES = 100


def against_r(folder: Path, model: str) -> dict[str, float]:
    """The largest relative difference from R in each kind of number."""
    family, part, series = MODELS[model]
    hauls = pd.read_csv(folder / "data.csv")
    settings = glm.Settings(
        family=family,
        factors=["depth_bin"],
        delta=json.loads((folder / "settings.json").read_text())["k"],
        keep=["catch > 0"] if family == "gamma" else [],
    )
    # R's coefficients are against the first levels, and its index is at the depth d2.
    first = {"year": int(hauls["year"].min()), "depth_bin": "d1"}
    fit = glm.fit(hauls, settings.changed({"reference": first}))
    ours = fit.coefficients.loc[part]
    ours.index = [term + level for term, level in ours.index]
    theirs = pd.read_csv(folder / "coefficients.csv", index_col=[0, 1]).loc[model]
    statistics = ["deviance", "null_deviance", "dispersion", "aic"]
    fits = pd.read_csv(folder / "fits.csv", index_col=0).loc[model, statistics].dropna()
    index = pd.read_csv(folder / "index.csv", index_col=0)[list(series)].rename(columns=series)
    at_d2 = glm.fit(hauls, settings.changed({"reference": {"depth_bin": "d2"}}))
    pairs = {
        "exp(coefficients)": (np.exp(ours["value"]), np.exp(theirs["estimate"])),
        "Standard errors": (ours["se"], theirs["std_error"]),
        "Index": (at_d2.timeseries[index.columns], index),
        "Deviance, dispersion, AIC": (fit.fits.loc[part, fits.index], fits),
    }
    return {name: np.abs((a / b).to_numpy(float) - 1).max() for name, (a, b) in pairs.items()}


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    if (PEERS / "cpue").is_dir():
        rows = {
            f"{folder.name}, {family}" + f" ({part})" * (part != "cpue"): against_r(folder, model)
            for folder in sorted((PEERS / "cpue").iterdir())
            for model, (family, part, _) in MODELS.items()
        }
        yield "glm-r", pd.DataFrame(rows).T.map("{:.0e}".format).rename_axis("Hauls and model")
    else:
        print("R's results are not here, so the table glm-r is left as it is.", file=sys.stderr)

    script = runpy.run_path(str(dataset_folder(SIMULATED) / "simulate.py"))
    truth, project = script["true_effects"]()["year"], load_hauls(SIMULATED)
    found = project.fit().coefficients.xs("cpue").xs("year")
    covered, chosen = [], 0
    for seed in range(REPLICATES):
        hauls = script["simulate"](seed)
        clock = hauls["time"].str.extract(r"(\d+):(\d+)").astype(float)
        fit = glm.fit(hauls.assign(time=clock[0] + clock[1] / 60), _at_2007(project.settings))
        effects = fit.coefficients.xs("cpue").xs("year")
        covered.append(truth.between(effects["lower"], effects["upper"]))
        chosen += set(fit.terms) == {"year", "month", "time"}
    coverage = pd.DataFrame(covered).mean()
    columns = {
        "True effect": truth.map("{:.2f}".format),
        "Estimate": found["value"].map("{:.2f}".format),
        "95% interval": found.apply(
            lambda row: f"{row['lower']:.2f} to {row['upper']:.2f}", axis=1
        ),
        "Holds the truth": truth.between(found["lower"], found["upper"]).map(
            {True: "yes", False: "no"}
        ),
        f"Coverage in {REPLICATES} other sets": coverage.map("{:.1%}".format),
    }
    yield "glm-simulated", pd.DataFrame(columns).rename_axis("Year")
    overall = {
        "Intervals that hold the true year effect": f"{coverage.mean():.1%}",
        "Sets in which selection picks exactly year, month and time": f"{chosen / REPLICATES:.1%}",
    }
    yield "glm-replicates", pd.DataFrame({"Share": overall}).rename_axis(f"Over {REPLICATES} sets")


def _at_2007(settings: glm.Settings) -> glm.Settings:
    return settings.changed({"reference": {"year": 2007}})

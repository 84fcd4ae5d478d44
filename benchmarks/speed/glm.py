"""A million simulated hauls with 60 levels, beside R's glm if R is installed."""

import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import FISHSTOCK, process, seconds
from fishstock import glm
from fishstock.io.hauls import read_hauls

HAULS = 1_000_000
LEVELS = {"year": 20, "month": 12, "area": 8, "vessel": 20}
FACTORS = list(LEVELS)[1:]

# Declaring the columns' types is the quickest that base R reads a file.
R_SCRIPT = """
words <- commandArgs(TRUE)
hauls <- read.csv(words[1], colClasses = c(rep("factor", 4), rep("numeric", 3)))
start <- proc.time()[["elapsed"]]
fit <- if (words[2] == "poisson") {
  glm(catch ~ year + month + area + vessel + offset(log(effort)), poisson, hauls)
} else {
  glm(log(catch / effort + 0.05 * mean(catch / effort)) ~ year + month + area + vessel,
      gaussian, hauls)
}
took <- proc.time()[["elapsed"]] - start
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: 0"
peak <- gsub("\\\\D", "", grep("VmHWM", status, value = TRUE))
cat(sprintf("[%f, %s, %.15g]", took, peak, deviance(fit)))
"""


def simulated() -> pd.DataFrame:
    random = np.random.default_rng(1)
    codes = {name: random.integers(count, size=HAULS) for name, count in LEVELS.items()}
    level = sum(random.normal(0, 0.3, LEVELS[name])[code] for name, code in codes.items())
    effort = np.round(random.uniform(0.5, 6, HAULS), 2)
    return pd.DataFrame(
        {
            "year": 2000 + codes["year"],
            "month": 1 + codes["month"],
            "area": np.array(list("ABCDEFGH"))[codes["area"]],
            "vessel": np.array([f"V{n}" for n in range(LEVELS["vessel"])])[codes["vessel"]],
            "depth": np.round(random.uniform(30, 400, HAULS), 1),
            "effort": effort,
            "catch": random.poisson(effort * np.exp(1 + level) * random.gamma(2, 0.5, HAULS)),
        }
    )


def in_r(file: Path, family: str) -> tuple[float, float, float, float]:
    """Seconds for the process and for the fit, megabytes, and the deviance. R runs once."""
    script = file.with_suffix(".R")
    script.write_text(R_SCRIPT)
    start = time.perf_counter()
    fit, peak, deviance = json.loads(subprocess.check_output(["Rscript", script, file, family]))
    return time.perf_counter() - start, fit, peak * 1024 / 1e6, deviance


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "hauls.csv"
        simulated().to_csv(file, index=False)
        hauls = read_hauls(file)

        def ours(family: str, *covariates: str) -> tuple[float, float, list[str]]:
            settings = glm.Settings(family=family, factors=FACTORS, covariates=covariates)
            words = ["--family", family, "--factors", ",".join(FACTORS)]
            words += [word for name in covariates for word in ("--covariates", name)]
            cost = process(FISHSTOCK, "glm", file, *words, repeats=1)
            fit = seconds(lambda: glm.fit(hauls, settings), repeats=1)
            cells = [f"{cost.seconds:.1f} s", f"{fit:.2f} s", f"{cost.megabytes:,.0f} MB"]
            return cost.seconds, fit, cells

        for family in ("lognormal", "poisson"):
            whole, fit, cells = ours(family)
            rows[f"fishstock, {family}"] = [*cells, ""]
            if shutil.which("Rscript") is None:
                rows[f"R, {family}"] = ["R is not installed", "", "", ""]
                continue
            r_whole, r_fit, megabytes, deviance = in_r(file, family)
            found = glm.fit(hauls, glm.Settings(family=family, factors=FACTORS)).fits["deviance"]
            np.testing.assert_allclose(found, deviance, rtol=1e-8)
            rows[f"R, {family}"] = [
                f"{r_whole:.1f} s",
                f"{r_fit:.2f} s",
                f"{megabytes:,.0f} MB" if megabytes else "-",
                f"{r_whole / whole:.1f}× and {r_fit / fit:.0f}×",
            ]
        rows["fishstock, poisson, with depth"] = [*ours("poisson", "depth")[2], ""]
    columns = ["Whole process", "Fit alone", "Memory", "Slower by (process, fit)"]
    yield "glm-million", pd.DataFrame(rows, columns).T.rename_axis("Program and family")

"""How the ASPM's time and memory grow with the years and the ages."""

import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import fishstock
from benchmarks.speed._costs import cache, duration
from fishstock import Composition, Fleet, Index, aspm

_SCRIPT = """
import sys, time
from benchmarks.speed.growth import simulated
from fishstock import aspm
stock, settings = simulated(int(sys.argv[1]), int(sys.argv[2]))
start = time.process_time()
result = aspm.fit(stock, settings)
assert result.converged
print(time.process_time() - start, len(result.covariance))
"""
# A child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def simulated(years: int, ages: int) -> tuple[fishstock.Stock, aspm.Settings]:
    """One fleet, a survey and ages in every year, and recruitment residuals in the last half."""
    rng, span, life = np.random.default_rng(0), range(1500, 1500 + years), np.arange(ages) / ages
    m, weight, maturity = 3 / ages, (1 - np.exp(-3 * life - 0.3)) ** 3, 1.0 * (life >= 0.3)
    selectivity = 1 / (1 + 19 ** (-(life - 0.3) / 0.2))
    numbers = 1000 * np.exp(-m * np.arange(ages))
    numbers[-1] /= 1 - np.exp(-m)
    k, rows, samples = numbers @ (maturity * weight), [], []
    for year in range(years):
        ssb = numbers @ (maturity * weight)
        caught = m * (0.5 - 0.4 * np.cos(6 * year / years)) * selectivity * numbers * np.exp(-m / 2)
        rows.append([caught @ weight, ssb * rng.lognormal(0, 0.2)])
        samples.append(rng.multinomial(200, caught / caught.sum()) / 200)
        left = numbers * np.exp(-m) - caught * np.exp(-m / 2)
        luck = rng.lognormal(-0.125, 0.5) if year >= years // 2 else 1.0
        recruits = 3000 * ssb / (0.25 * k + 2.75 * ssb) * luck
        numbers = np.concatenate([[recruits], left[:-2], [left[-2] + left[-1]]])
    table, labels = pd.DataFrame(rows, span), range(1, ages + 1)
    stock = fishstock.Stock(
        name="Simulated",
        years=span,
        ages=labels,
        natural_mortality=m,
        maturity=maturity,
        stock_weight=weight,
        catch_weight=weight,
        fleets={"trawl": Fleet(catch=table[0])},
        indices={"survey": Index(values=table[1], measures="spawning_biomass")},
        compositions={
            "ages": Composition(
                values=pd.DataFrame(samples, span, labels), by="age", sample_size=200
            )
        },
    )
    recruitment = {"residual_years": [span[years // 2] + 1, span[-1]]}
    return stock, aspm.Settings.parse({"recruitment": recruitment})


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    for years, ages in ((40, 10), (400, 10), (40, 100)):
        command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-c", _SCRIPT]
        with cache(on=False):
            seconds, count, peak = subprocess.check_output(
                [*command, str(years), str(ages)]
            ).split()
        megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        rows[f"{years} years, {ages} ages"] = [
            int(count),
            duration(float(seconds)),
            f"{megabytes:.0f} MB",
        ]
    table = pd.DataFrame(rows, ["Parameters", "CPU time of `aspm.fit`", "Peak memory"]).T
    yield "growth", table.rename_axis("Simulated stock")

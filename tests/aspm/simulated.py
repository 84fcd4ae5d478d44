"""A simulated stock unlike horse mackerel, written as a project file.

Its truth is computed here from the textbook equations, without the package's dynamics.
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

AGES, YEARS = np.arange(2, 13), np.arange(1981, 2021)
M = np.round(0.15 + 0.5 / AGES, 3)
WEIGHT = np.round(6 * (1 - np.exp(-0.18 * AGES)) ** 3, 3)
MATURITY = np.round(1 / (1 + np.exp(-1.5 * (AGES - 5))), 3)
K, STEEPNESS, SIGMA_R = 60_000.0, 0.7, 0.4
SELECTIVITY = {
    "trawl": np.exp(-0.5 * ((AGES - 5.3) / np.where(AGES < 5.3, 1.2, 3.0)) ** 2),
    "line": 1 / (1 + 19.0 ** (-(AGES - 6.0) / 2.0)),
}
TRUTH = {
    "k": K,
    "selectivity.trawl.centre": 5.3,
    "selectivity.trawl.left_width": 1.2,
    "selectivity.trawl.right_width": 3.0,
    "selectivity.line.midpoint": 6.0,
    "selectivity.line.width": 2.0,
}
F = {
    "trawl": np.interp(YEARS, [1981, 2000, 2008, 2020], [0.02, 0.4, 0.12, 0.1]),
    "line": np.interp(YEARS, [1981, 1988, 2005, 2020], [0, 0, 0.2, 0.1]),
}
PROJECT = f"""
format = 1

[stock]
name = "Simulated ling"
ages = [2, 12]

[biology]
natural_mortality = {M.tolist()}
maturity = {MATURITY.tolist()}
stock_weight = {WEIGHT.tolist()}
catch_weight = {WEIGHT.tolist()}

[fleets]
trawl.catch = "catch.csv"
line.catch = "catch.csv"

[indices]
cpue = {{ values = "indices.csv", fleet = "trawl" }}
eggs = {{ values = "indices.csv", measures = "spawning_biomass", cv = 0.2 }}

[compositions]
trawl = {{ values = "trawl.csv", by = "age", fleet = "trawl", sample_size = 200 }}
line = {{ values = "line.csv", by = "age", fleet = "line", sample_size = 200 }}

[aspm]
catch_equation = "baranov"
msy_fleet = "line"
recruitment = {{ steepness = {STEEPNESS}, sigma_r = {SIGMA_R}, residual_years = [1982, 2020] }}
selectivity.trawl.curve = "double-normal"
indices.eggs.additional_sd = 0
"""


def _per_recruit(z):
    alive = np.exp(-np.concatenate([[0], np.cumsum(z[:-1])]))
    alive[-1] /= 1 - np.exp(-z[-1])
    return alive


R0 = K / (_per_recruit(M) @ (MATURITY * WEIGHT))
ALPHA, BETA = 4 * STEEPNESS * R0 / (5 * STEEPNESS - 1), K * (1 - STEEPNESS) / (5 * STEEPNESS - 1)


def true_msy():
    def loss(f):
        z = M + f * SELECTIVITY["line"]
        alive = _per_recruit(z)
        recruits = ALPHA - BETA / (alive @ (MATURITY * WEIGHT))
        return -recruits * np.sum(WEIGHT * alive * (z - M) / z * (1 - np.exp(-z)))

    return -minimize_scalar(loss, bounds=(0.01, 2)).fun


def simulate(seed):
    """The tables of the project by file name, and the true spawning biomass."""
    rng = np.random.default_rng(seed)
    numbers, ssb, rows = R0 * _per_recruit(M), [], []
    ages = {fleet: {} for fleet in F}
    for t, year in enumerate(YEARS):
        ssb.append(numbers @ (MATURITY * WEIGHT))
        z = M + sum(F[fleet][t] * SELECTIVITY[fleet] for fleet in F)
        mean = numbers * (1 - np.exp(-z)) / z
        row = {"cpue": 1e-4 * mean @ (SELECTIVITY["trawl"] * WEIGHT) * rng.lognormal(0, 0.15)}
        row["eggs"] = 3 * ssb[-1] * rng.lognormal(0, np.sqrt(np.log(1.04)))
        for fleet in F:
            caught = F[fleet][t] * SELECTIVITY[fleet] * mean
            row[fleet] = caught @ WEIGHT
            if caught.any():
                ages[fleet][year] = rng.multinomial(200, caught / caught.sum()) / 200
        rows.append(row)
        left, parents = numbers * np.exp(-z), ssb[max(t - 1, 0)]
        recruits = ALPHA * parents / (BETA + parents) * rng.lognormal(-(SIGMA_R**2) / 2, SIGMA_R)
        numbers = np.concatenate([[recruits], left[:-2], [left[-2] + left[-1]]])
    table = pd.DataFrame(rows, YEARS)
    tables = {"catch": table[list(F)], "indices": table[["cpue", "eggs"]]}
    tables |= {fleet: pd.DataFrame(rows, AGES).T for fleet, rows in ages.items()}
    return tables, pd.Series(ssb, YEARS)


def write_project(folder, seed):
    tables, ssb = simulate(seed)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index_label="year")
    (folder / "stock.toml").write_text(PROJECT)
    return ssb

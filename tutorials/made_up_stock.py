"""A simulated stock for tutorial 9, and its spreadsheet. Nothing here describes a real fishery."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from openpyxl import Workbook

YEARS = pd.RangeIndex(1995, 2025, name="year")
AGES = pd.RangeIndex(1, 11, name="age")  # The last is a plus group.
M = 0.2
WEIGHT = np.round(4 * (1 - np.exp(-0.25 * (AGES.to_numpy() + 0.5))) ** 3, 3)  # kg
MATURITY = np.array([0, 0.1, 0.5, 0.9, 1, 1, 1, 1, 1, 1])
# Older fish move to rough ground, where half of them escape the fleet.
SELECTIVITY = np.array([0.05, 0.3, 0.8, 1, 0.85, 0.62, 0.52, 0.5, 0.5, 0.5])
F = np.interp(YEARS, [1995, 2008, 2017, 2024], [0.25, 0.85, 0.85, 0.45])
SURVEY_CATCHABILITY = np.array([0.01, 0.02, 0.025, 0.025, 0.025, 0.025, 0.025, 0.025])
ALPHA, BETA = 30_000, 15_000
SIGMA_R, SURVEY_SD, FISH_AGED = 0.4, 0.25, 1000


class Simulation(NamedTuple):
    """The catch in thousands, the landings in tonnes and the survey, and the truth behind them."""

    catch: pd.DataFrame
    landings: pd.Series
    survey: pd.DataFrame
    truth: pd.DataFrame


def mean_recruits(ssb: float) -> float:
    """Thousands of fish from tonnes of spawners, by a Beverton-Holt curve."""
    return ALPHA * ssb / (BETA + ssb)


def simulate(seed: int = 1) -> Simulation:
    random = np.random.default_rng(seed)
    # Fifty years at the first F, which are not recorded, settle the starting numbers.
    f = np.outer(np.r_[np.full(50, F[0]), F], SELECTIVITY)
    numbers = [20_000 * np.exp(-0.4 * np.arange(len(AGES)))]
    for z in f[:-1] + M:
        luck = np.exp(random.normal(-(SIGMA_R**2) / 2, SIGMA_R))
        recruits = mean_recruits(numbers[-1] @ (WEIGHT * MATURITY)) * luck
        survivors = numbers[-1] * np.exp(-z)
        numbers.append(np.r_[recruits, survivors[:-2], survivors[-2:].sum()])
    n, f = np.array(numbers[50:]), f[50:]

    caught = n * f / (f + M) * (1 - np.exp(-f - M))
    total = caught.sum(axis=1, keepdims=True)
    catch = total * random.multinomial(FISH_AGED, caught / total) / FISH_AGED

    # The survey is in July. It began in 2005, and was cancelled in 2020.
    seen = (n * np.exp(-0.54 * (f + M)))[:, :8] * SURVEY_CATCHABILITY
    survey = pd.DataFrame(seen * random.lognormal(0, SURVEY_SD, seen.shape), YEARS, AGES[:8])
    survey.loc[2020] = np.nan

    truth = {"ssb": n @ (WEIGHT * MATURITY), "recruits": n[:, 0], "f": f[:, 2:6].mean(axis=1)}
    return Simulation(
        pd.DataFrame(catch, YEARS, AGES).round(),
        pd.Series(caught @ WEIGHT, YEARS).round(),
        survey.loc[2005:].round(1),
        pd.DataFrame(truth, YEARS),
    )


def write_workbook(data: Simulation, path: Path) -> None:
    """The observations as a colleague might keep them: for people to read, not programs."""
    catch = [[year, *row, row.sum()] for year, row in data.catch.iterrows()]
    survey = data.survey.T.astype(object).fillna("-")
    sheets = {
        "Catch at age": [
            ["Simulated stock: numbers caught (thousands)"],
            [],
            ["Year", *(f"Age {age}" for age in AGES[:-1]), f"{AGES[-1]}+", "Total"],
            *catch,
            ["Total", *data.catch.sum(), data.catch.sum().sum()],
        ],
        "Landings": [["YEAR", "Landings (t)"], *data.landings.items()],
        "Survey": [
            ["July survey, numbers per tow"],
            ["Age", *survey.columns],
            *([age, *row] for age, row in survey.iterrows()),
        ],
        "Biology": [
            ["Age", "M", "Maturity", "Weight (kg)"],
            *zip(AGES, [M] * len(AGES), MATURITY, WEIGHT, strict=True),
        ],
        "To do": [["Ask why there was no survey in 2020"]],
        "Settings": [
            ["key", "value"],
            ["stock.name", "Simulated stock"],
            ["stock.f_ages", "[3, 6]"],
            ["age_indices.survey.timing", "[0.5, 0.58]"],
        ],
    }
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)

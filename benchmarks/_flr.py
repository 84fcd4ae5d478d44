"""Repeat FLR's stored runs, which are read in place, and measure the largest differences."""

import json
import os
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock import AgeIndex, Stock
from fishstock.vpa import exact, separable, xsa

STOCKS = ("ple4", "ple-nsea", "cod-nsea", "her-nsea-sam")
VPA_CASES = ("vpa_terminal_f", "vpa_no_plus_group")
SEPARABLE_CASES = ("sepvpa_6_years", "sepvpa_15_years")
XSA_CASES = ("xsa_shrink_taper", "xsa_weak_shrink", "xsa_no_shrink", "xsa_power", "xsa_exact_vpa")
STORED = ("cod4", "her4", "ple7a")
_BIOLOGY = {
    "natural_mortality": "m.csv",
    "maturity": "maturity.csv",
    "stock_weight": "stock_wt.csv",
    "catch_weight": "catch_wt.csv",
}


def peers_folder() -> Path | None:
    """Where FISHSTOCK_PEERS says that the peers' files are."""
    folder = os.environ.get("FISHSTOCK_PEERS")
    return Path(folder) if folder and Path(folder).is_dir() else None


def table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col="year").rename(columns=int)


def settings_of(case: Path) -> dict:
    return json.loads((case / "settings.json").read_text())


@cache
def stock_of(inputs: Path) -> Stock:
    catch = table(inputs / "catch_n.csv")
    fleets = pd.read_csv(inputs / "fleets.csv").itertuples()
    return Stock(
        name=inputs.parent.name,
        years=range(catch.index[0], catch.index[-1] + 1),
        ages=range(catch.columns[0], catch.columns[-1] + 1),
        catch_numbers=catch,
        **{key: table(path) for key, file in _BIOLOGY.items() if (path := inputs / file).exists()},
        age_indices={
            f.name: AgeIndex(
                values=table(inputs / f.file).replace(-1, np.nan), timing=(f.start, f.end)
            )
            for f in fleets
        },
    )


def gap(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """The largest relative difference over their cells. A missing cell of ours is infinite."""
    ours, theirs = ours.loc[theirs.index, theirs.columns].to_numpy(), theirs.to_numpy()
    return float(np.nan_to_num(np.abs(ours - theirs) / np.maximum(theirs, 1e-12), nan=np.inf).max())


def result_gap(result, case: Path, prefix: str = "") -> float:
    return max(
        gap(result.numbers, table(case / f"{prefix}stock_n.csv")),
        gap(result.fishing_mortality, table(case / f"{prefix}f.csv")),
    )


def quietly(fit, stock, settings):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fit(stock, settings)


def run_vpa(case: Path):
    stock = stock_of(case.parent / "inputs")
    if case.name == "vpa_no_plus_group":
        cut = {name: getattr(stock, name).iloc[:, :-1] for name in ("catch_numbers", *_BIOLOGY)}
        stock = replace(stock, ages=stock.ages[:-1], plus_group=False, **cut)
    last = pd.read_csv(case / "terminal_f_last_year.csv")["f"][: len(stock.ages) - stock.plus_group]
    oldest = pd.read_csv(case / "terminal_f_oldest_age.csv")["f"]
    return quietly(exact.fit, stock, exact.Settings(terminal_f=list(last), oldest_f=list(oldest)))


def run_separable(case: Path):
    given = settings_of(case)
    level = given["selection_at_reference_age"]
    settings = separable.Settings(
        years=given["last_year"] - given["first_year"] + 1,
        reference_age=given["reference_age"],
        terminal_f=given["f_at_reference_age_in_last_year"],
        terminal_selection=given["selection_at_last_true_age"] / level,
    )
    return quietly(separable.fit, stock_of(case.parent / "inputs"), settings)


def run_xsa(case: Path, **changes):
    given = settings_of(case)
    settings = xsa.Settings(
        power_ages=given["last_age_with_power_model"],
        q_plateau=given["catchability_constant_from_age"],
        shrink_f=given["shrink_to_mean_f"],
        shrink_se=given["f_shrinkage_se"],
        shrink_years=given["f_shrinkage_years"],
        shrink_ages=given["f_shrinkage_ages"],
        shrink_population=given["shrink_recruits_to_population_mean"],
        min_se=given["minimum_se"],
        taper_years=given["taper_range_years"],
        taper_power=given["taper_power"],
        catch_equation="baranov" if "exact" in given["back_calculation"] else "pope",
        **changes,
    )
    return quietly(xsa.fit, stock_of((case / given["inputs"]).resolve()), settings)


def stored_gaps(folder: Path) -> list[tuple[float, float]]:
    """For each run stopped at 30 iterations: the relative gap in N, and the absolute one in F."""
    case, gaps = folder / "xsa_reference_30_iterations", []
    numbers, f = (
        pd.read_csv(case / name, index_col=["run", "year"]).rename(columns=int)
        for name in ("stock_n.csv", "f.csv")
    )
    for run in pd.read_csv(case / "runs.csv").itertuples():
        settings = xsa.Settings(
            shrink_se=run.f_shrinkage_se,
            q_plateau=run.catchability_constant_from_age,
            shrink_years=run.f_shrinkage_years,
            shrink_ages=run.f_shrinkage_ages,
            taper_years=0,
            max_iterations=30,
        )
        result = quietly(xsa.fit, stock_of(folder / "inputs"), settings)
        in_f = np.abs(result.fishing_mortality.to_numpy() - f.loc[run.run].to_numpy()).max()
        gaps.append((gap(result.numbers, numbers.loc[run.run]), float(in_f)))
    return gaps

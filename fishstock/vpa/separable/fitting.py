"""Fit a separable VPA and assemble its Result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishstock._arrays import Array
from fishstock.data.stock import Stock
from fishstock.dynamics.catch import baranov_catch
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check
from fishstock.estimation.fit_tables import long_table
from fishstock.estimation.result import Result
from fishstock.vpa.backwards import Population
from fishstock.vpa.catches import along_cohorts
from fishstock.vpa.results import Reporter, recruits_check
from fishstock.vpa.separable.block import Block
from fishstock.vpa.separable.settings import Settings
from fishstock.vpa.sequential import settings as sequential
from fishstock.vpa.sequential.analysis import Analysis, Inputs, Run
from fishstock.vpa.sequential.fitting import oldest_check
from fishstock.vpa.sequential.procedure import Procedure
from fishstock.vpa.sequential.terminal import whole

# The surface multiplies the terminal F and the terminal selection by these.
_SURFACE = 2.0 ** np.linspace(-1.5, 1.5, 9)


def fit(stock: Stock, settings: Settings | None = None) -> Result:
    """Split F into year and age effects over the latest years, and back-calculate the rest.

    Raises:
        InputError: If the data or the settings cannot be used.
    """
    settings = settings or Settings()
    block = Block(stock, settings)
    catches, reporter = block.catches, Reporter(block.catches)
    terminal_f, source = settings.terminal_f, "given"
    if terminal_f is None:
        first = Procedure(catches, "pope", sequential.Settings())
        terminal_f = float(first.run.inputs.last_year_f[catches.ages.index(block.reference)])
        source = f"from the {first.source['terminal_f']} step of a cohort analysis"
    grid = np.meshgrid(terminal_f * _SURFACE, settings.terminal_selection * _SURFACE, indexing="ij")
    with np.errstate(all="ignore"):
        found = block.ratios.solve(*map(np.ravel, grid))
        chosen = len(found.converged) // 2
        year_f, selection, residuals, converged = (part[chosen] for part in found)
        analysis, run = _population(block, year_f, selection, settings.population)
    squares = np.where(found.converged, np.sum(found.residuals**2, axis=(1, 2)), np.nan)
    total = float(np.sum(residuals**2))
    ratios = long_table(
        {"year": block.years[:-1], "age": block.ages[:-1]},
        observed=block.ratios.observed,
        fitted=block.ratios.observed - residuals,
        residual=residuals,
    )
    surface = {"terminal_f": grid[0].ravel(), "terminal_selection": grid[1].ravel()}
    estimates = {"terminal_f": terminal_f, "sum_of_squares": total}
    assumed = (
        f"F = {terminal_f:.3g} at age {block.reference} in {block.years[-1]} ({source}) and a "
        f"selection of {settings.terminal_selection:g} at age {block.ages[-1]} are assumed."
    )
    checks = (
        _convergence(bool(converged)),
        _assumption(assumed, squares, total),
        oldest_check(run),
        recruits_check(catches.years, run.population.numbers),
    )
    return announce(
        Result(
            method="separable",
            settings=settings,
            fitter=fit,
            **reporter.fields(whole(analysis, run), estimates),
            tables={
                "separable_years": pd.DataFrame({"year": list(block.years), "f": year_f}),
                "separable_ages": pd.DataFrame({"age": list(block.ages), "selection": selection}),
                "catch_ratios": ratios[block.ratios.known.ravel()].reset_index(drop=True),
                "surface": pd.DataFrame({**surface, "sum_of_squares": squares}),
            },
            checks=checks,
            notes=(*block.notes, *reporter.notes),
        )
    )


def validate(stock: Stock, settings: Settings | None = None) -> list[str]:
    """Raise the InputError that ``fit`` would, or return its notes on the data, without fitting."""
    block = Block(stock, settings or Settings())
    return [*block.notes, *Reporter(block.catches).notes]


def _population(block: Block, year_f: Array, selection: Array, kind: str) -> tuple[Analysis, Run]:
    """Each cohort's size is the geometric mean of those that its catches in the block imply."""
    catches, first = block.catches, block.columns.start
    pattern = np.pad(selection, (first, len(catches.ages) - block.columns.stop), "edge")
    f, inside = np.zeros(catches.shape), np.zeros(catches.shape, bool)
    f[block.rows], inside[block.rows, first:] = np.outer(year_f, pattern), True
    to_end = along_cohorts((f + catches.m) * inside)
    counted = inside & catches.caught
    counted[:, block.columns.stop :] = False
    cohort, size = catches.cohort[counted], len(catches.end[0])
    implied = np.log(catches.catch / baranov_catch(np.exp(to_end), f, catches.m))[counted]
    counts = np.bincount(cohort, minlength=size)
    survivors = np.bincount(cohort, implied, size) / np.maximum(counts, 1)
    known = inside & (counts > 0)[catches.cohort]
    fitted = Population(np.exp(survivors[catches.cohort] + to_end), f)
    full = (block.reference, block.ages[-2])
    analysis = Analysis(
        catches, "baranov", full, known=(known, fitted) if kind == "separable" else None
    )
    ratio = selection[-1] / selection[-4:-1].mean()

    def rule(population: Population) -> Array:
        oldest = ratio * analysis.mean_f(population, catches.oldest_found)
        oldest[block.rows] = f[block.rows, -1]
        return oldest

    start = np.full(len(f), f[block.rows, -1].mean())
    run = analysis.settle(Inputs(float(year_f[-1]), pattern, start, rule))
    if first:
        # Ages too young to be fitted take, in the last year, their mean share of the year's F.
        young = run.population.f[block.rows, :first][:-1] / year_f[:-1, None]
        shares = np.where(young.any(axis=0), young.mean(axis=0), pattern[:first])
        run = analysis.settle(
            replace(run.inputs, partial_recruitment=np.r_[shares, pattern[first:]])
        )
    return analysis, run


def _convergence(converged: bool) -> Check:
    if converged:
        return Check("convergence", "pass", "The residuals of each year and each age sum to zero.")
    return Check(
        "convergence",
        "fail",
        "No year and age effects make the residuals of each year and each age sum to zero.",
        "Try another terminal_f or terminal_selection, fewer years, or fewer ages.",
    )


def _assumption(assumed: str, squares: Array, total: float) -> Check:
    count = np.sum(squares <= 1.1 * total)
    near = "all" if count == len(squares) else count
    return Check(
        "terminal_f",
        "warn",
        f"{assumed} Of {len(squares)} pairs within a factor of 2.8 of them, {near} have a sum of "
        "squares no more than 10% larger.",
        "The catches alone can seldom choose among them; XSA and ADAPT use indices to do so.",
    )

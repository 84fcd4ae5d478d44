"""Stock-recruit fits, reference points and comparisons as summaries and files."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pandas as pd

from fishstock._version import __version__
from fishstock.advice.refpoints import ReferencePoints
from fishstock.estimation.analysis import Analysis
from fishstock.estimation.intervals import LEVEL
from fishstock.io.results import FORMAT, folder_name, result_files
from fishstock.recruitment import RecruitFit

if TYPE_CHECKING:
    from fishstock.diagnostics.compare import Comparison

# What ``--json`` prints, and the tables by the names of their files.
Described = tuple[dict[str, Any], dict[str, pd.DataFrame]]


def common_summary(command: str, analysis: Analysis) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": __version__,
        "method": command,
        "title": analysis.title,
        "converged": analysis.converged,
        "checks": [{**asdict(check), "passed": check.passed} for check in analysis.checks],
        "interval_level": LEVEL,
        "units": analysis.units.to_table() if analysis.units else None,
        "notes": analysis.notes,
    }


def describe_recruit(fit: RecruitFit) -> Described:
    summary = common_summary("recruit", fit) | {
        "curve": fit.name,
        "recruit_age": fit.recruit_age,
        "spawners_per_recruit": fit.spawners_per_recruit,
        "sum_of_squares": fit.ranking["sum_of_squares"][fit.name],
        "estimates": fit.estimates.to_dict("index"),
        "ranking": fit.ranking.to_dict("index"),
        "trials": fit.trials.reset_index().to_dict("records"),
        "seed": fit.settings.seed,
    }
    names = ("pairs", "ranking", "replicates", "trials")
    return summary, {name: getattr(fit, name) for name in names}


def describe_refpoints(points: ReferencePoints) -> Described:
    summary = common_summary("refpoints", points) | {
        "assessment": points.method or None,
        "basis": points.basis,
        "intervals": points.intervals,
        "current_year": points.current_year,
        "estimates": points.estimates.to_dict("index"),
        "undefined": points.undefined,
        "points": points.points.to_dict("index"),
        "risk": points.risk.to_dict("records"),
        "sigma_r": points.sigma_r,
        "rho": points.rho,
        "recruit": describe_recruit(points.recruit)[0] if points.recruit else None,
        "seed": points.settings.seed,
    }
    tables = {
        "points": points.points,
        "curve": points.curve,
        "risk": points.risk,
        "replicates": points.replicates,
    }
    return summary, tables | ({"pairs": points.recruit.pairs} if points.recruit else {})


def describe_comparison(comparison: Comparison) -> Described:
    fits = {
        name: {
            "method": result.method,
            "converged": result.converged,
            "reference_points": comparison.bases[name],
            "estimates": pd.DataFrame(comparison.estimates.xs(name, level="fit")).to_dict("index"),
        }
        for name, result in comparison.results.items()
    }
    summary = common_summary("compare", comparison) | {
        "year": comparison.year,
        "f_ages": comparison.f_ages,
        "methods": fits,
        "left_out": comparison.left_out,
        "findings": comparison.findings,
        "references": comparison.settings.to_table()["references"],
        "seed": comparison.settings.seed,
    }
    return summary, {"estimates": comparison.estimates, "series": comparison.series}


def fit_files(comparison: Comparison) -> dict[str, str]:
    """Each fit as a saved result, in ``fits/NAME``."""
    files: dict[str, str] = {}
    for position, (name, result) in enumerate(comparison.results.items()):
        folder = f"fits/{folder_name(name, position)}"
        files |= {f"{folder}/{file}": text for file, text in result_files(result).items()}
    return files

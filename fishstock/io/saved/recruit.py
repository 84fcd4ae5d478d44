"""A stock-recruit fit as files."""

from __future__ import annotations

from typing import Any

from fishstock.io.saved.common import csv_files, heading
from fishstock.recruitment import RecruitFit


def summary(fit: RecruitFit) -> dict[str, Any]:
    return heading("recruit", fit) | {
        "curve": fit.name,
        "recruit_age": fit.recruit_age,
        "spawners_per_recruit": fit.spawners_per_recruit,
        "sum_of_squares": fit.ranking["sum_of_squares"][fit.name],
        "estimates": fit.estimates.to_dict("index"),
        "ranking": fit.ranking.to_dict("index"),
        "trials": fit.trials.reset_index().to_dict("records"),
    }


def files(fit: RecruitFit) -> dict[str, str]:
    names = ("pairs", "ranking", "replicates", "trials")
    return csv_files({name: getattr(fit, name) for name in names})

"""Reference points as files."""

from __future__ import annotations

from typing import Any

from fishstock.advice.refpoints import ReferencePoints
from fishstock.io.saved import recruit
from fishstock.io.saved.common import csv_files, heading


def summary(points: ReferencePoints) -> dict[str, Any]:
    return heading("refpoints", points) | {
        "assessment": points.method or None,
        "basis": points.basis,
        "intervals": points.intervals,
        "current_year": points.current_year,
        "estimates": points.estimates.to_dict("index"),
        "undefined": points.undefined,
        "points": points.points.to_dict("index"),
        "risk": points.risk.to_dict("records"),
        "sigma_r": points.sigma_r,
        "autocorrelation": points.autocorrelation,
        "recruit": recruit.summary(points.recruit) if points.recruit else None,
    }


def files(points: ReferencePoints) -> dict[str, str]:
    tables = {name: getattr(points, name) for name in ("points", "curve", "risk", "replicates")}
    return csv_files(tables | ({"pairs": points.recruit.pairs} if points.recruit else {}))

"""The fits of a project's variants as files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishstock.estimation.result import Result
from fishstock.io.saved import assessment
from fishstock.io.tables import csv_text


@dataclass(frozen=True)
class VariantFits:
    """By name: the fits, the base case first; what each variant changes; why any has no fit."""

    results: Mapping[str, Result]
    descriptions: Mapping[str, str]
    errors: Mapping[str, str]

    @property
    def converged(self) -> bool:
        return not self.errors and all(result.converged for result in self.results.values())


def summary(fits: VariantFits) -> dict[str, Any]:
    """The summary of the base case, with those of all the fits under it."""
    each = {name: assessment.summary(result) for name, result in fits.results.items()}
    return next(iter(each.values())) | {
        "converged": fits.converged,
        "variants": each,
        "errors": fits.errors,
    }


def files(fits: VariantFits) -> dict[str, str]:
    """The base case as a saved result, each other fit in ``variants/NAME``, and a table of all."""
    (_, base), *others = fits.results.items()
    estimates = {name: result.estimates for name, result in fits.results.items()}
    return {
        **assessment.text_files(base),
        **assessment.subfolders("variants", dict(others)),
        "variants.csv": csv_text(pd.concat(estimates, names=["variant"])),
    }

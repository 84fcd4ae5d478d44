"""The fits to catches and effort, for a method that takes them to have error."""

from __future__ import annotations

from collections.abc import Iterator

from fishstock.estimation.result import Result
from fishstock.plots.fits import fishing_fits
from fishstock.report.page import Picture, Section


def sections(result: Result) -> Iterator[Section]:
    if "catch_fits" in result.tables:
        caption = (
            "Bars are 95% ranges of the error that the fit assumes. Each year has an F of its own, "
            "so the catch is missed only where the ages or the effort pull against it."
        )
        picture = Picture("fishing_fits", fishing_fits(result), caption)
        yield Section("Fits to the catch and effort", [picture])

"""Virtual population analysis: one sub-module for each method."""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use

if TYPE_CHECKING:
    from fishstock.vpa import (
        adapt,
        catch_curves,
        cohort,
        exact,
        keys,
        lengths,
        mlvpa,
        separable,
        xsa,
    )

__all__ = [
    "adapt",
    "catch_curves",
    "cohort",
    "exact",
    "keys",
    "lengths",
    "mlvpa",
    "separable",
    "xsa",
]

on_first_use(__name__)

"""Judging fits: diagnostics, the bootstrap, simulation and the comparison of methods."""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use

if TYPE_CHECKING:
    from fishstock.diagnostics import bootstrap, compare, diagnosis, posterior, simulate

__all__ = ["bootstrap", "compare", "diagnosis", "posterior", "simulate"]

on_first_use(__name__)

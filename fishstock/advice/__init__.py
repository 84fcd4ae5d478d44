"""From an assessment to advice: reference points, projections and strategy evaluation."""

from typing import TYPE_CHECKING

from fishstock._lazy import on_first_use

if TYPE_CHECKING:
    from fishstock.advice import mse, projection, refpoints, rules

__all__ = ["mse", "projection", "refpoints", "rules"]

on_first_use(__name__)

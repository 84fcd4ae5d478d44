"""What the biomass of a production model is."""

from __future__ import annotations

from collections.abc import Iterator

from fishstock.estimation.result import Result
from fishstock.report.page import Section


def sections(result: Result) -> Iterator[Section]:
    if result.method == "production":
        model = result.settings.to_table()["model"].title()
        text = (
            f"This is the {model} model, with all error in the indices. It has one pool of "
            "biomass, which both spawns and is fished. That is on the scale of exploitable "
            "biomass, although the saved tables call it ssb. Their f is catch / biomass."
        )
        yield Section("The model", [text])

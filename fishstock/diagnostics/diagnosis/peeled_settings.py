"""Settings cut to match a peel. Keys that hold years are found by name, whatever the method."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fishstock.data.stock import Stock
from fishstock.errors import spans


def cut_settings(
    table: dict[str, Any], stock: Stock, cut: Stock, year: int, lost: Mapping[str, int]
) -> list[str]:
    """Remove, in place, what the settings say of years that a peel has not seen; return notes.

    ``lost`` is how many years the newest series of each group of the stock has lost.
    """
    notes = _cut_residuals(table.get("recruitment", {}), stock, year, lost)
    selectivity = table.get("selectivity")
    if isinstance(selectivity, dict):
        # One table for the whole catch, or one for each fleet.
        single = isinstance(selectivity.get("blocks"), list)
        for fleet, gear in [(None, selectivity)] if single else selectivity.items():
            notes += _cut_blocks(gear, fleet, stock, cut, year)
    for name, options in table.get("indices", {}).items():
        for change in list(options.get("catchability_changes", ())):
            if cut.indices[name].values.index.max() <= change.get("ramp_from", change["start"] - 1):
                options["catchability_changes"].remove(change)
                notes.append(f"The catchability of '{name}' does not change in {change['start']}.")
    for event in list(table.get("extra_mortality", ())):
        if event["year"] > year:
            table["extra_mortality"].remove(event)
            notes.append(f"There is no extra mortality in {event['year']}.")
    for inputs in (table, *table.get("steps", ())):
        notes += _cut_inputs(inputs, stock, year)
    return notes


def _cut_inputs(inputs: dict[str, Any], stock: Stock, year: int) -> list[str]:
    """The inputs of a back-calculation, or of one of its steps."""
    notes = []
    for key in ("years", "base_years"):
        if isinstance(span := inputs.get(key), list) and span[1] > year:
            # A span that stops short of the last year does so on purpose.
            end = year - (span[1] < stock.years[-1])
            inputs[key] = [span[0] if span[0] < end else span[0] - (span[1] - end), end]
            inputs[key][0] = max(inputs[key][0], stock.years[0])
            notes.append(f"The years {span} of a step become {inputs[key]}.")
    # A year class is followed to the oldest true age, which the latest have yet to reach.
    latest = year - stock.ages[-1] + stock.plus_group
    if late := [born for born in inputs.get("year_classes", ()) if born > latest]:
        inputs["year_classes"] = [born for born in inputs["year_classes"] if born <= latest]
        notes.append(f"The year classes of {spans(late)} are not followed.")
    if "samples" in inputs:
        inputs["samples"] = {k: v for k, v in inputs["samples"].items() if int(k) <= latest}
    if isinstance(inputs.get("oldest_f"), list):
        inputs["oldest_f"] = inputs["oldest_f"][: year + 1 - stock.years[0]]
    return notes


def _cut_residuals(
    recruitment: dict[str, Any], stock: Stock, year: int, lost: Mapping[str, int]
) -> list[str]:
    """The residuals end as long before the data that inform them as they do in the full fit."""
    if "residual_years" not in recruitment:
        return []
    first, last = recruitment["residual_years"]
    latest = year + (last > stock.years[-1])
    last = min(last - lost.get("compositions", lost.get("indices", 0)), latest)
    if last >= first:
        recruitment["residual_years"] = [first, last]
        return []
    del recruitment["residual_years"]
    recruitment.pop("sigma_r", None)
    return ["No recruitment residual is left to estimate."]


def _cut_blocks(
    gear: dict[str, Any], fleet: str | None, stock: Stock, cut: Stock, year: int
) -> list[str]:
    """The earlier curve carries on in place of a block that has not begun, or has no samples."""

    def sampled(source: Stock, start: int) -> bool:
        return any(
            sample.values.index.max() >= start
            for sample in source.compositions.values()
            if fleet in (None, source.fleet_of(sample))
        )

    def unknown(block: dict[str, Any]) -> bool:
        start = block["start"]
        lost = gear.get("curve") != "fixed" and sampled(stock, start) and not sampled(cut, start)
        return start > year or lost or bool(block.get("average"))

    blocks, notes = gear.get("blocks", []), []
    while len(blocks) > 1 and unknown(blocks[-1]):
        whose = f" of '{fleet}'" if fleet else ""
        notes.append(f"The selectivity{whose} does not change in {blocks.pop()['start']}.")
    return notes

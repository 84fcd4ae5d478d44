"""Print and save catch curves or a length cohort analysis."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import typer

from fishstock._version import __version__
from fishstock.cli.fitting import finish
from fishstock.cli.terminal import warn
from fishstock.estimation.summary import check_lines
from fishstock.io.folder import write_output
from fishstock.io.project import INPUTS, Project, project_files
from fishstock.io.results import SUMMARY, json_text
from fishstock.io.tables import csv_text
from fishstock.vpa.tabulation import Tabulation

FORMAT = 1


def deliver_table(
    found: Tabulation, project: Project, *, out: Path | None, as_json: bool, report: bool
) -> None:
    notes = [*project.notes, *found.notes]
    summary = {
        "format": FORMAT,
        "version": __version__,
        "method": found.method,
        "stock": found.stock.name,
        "label": project.label,
        "options": found.options,
        "converged": True,
        "objective": None,
        "components": {},
        "checks": [{**asdict(check), "passed": check.passed} for check in found.checks],
        "estimates": found.estimates[["value", "se"]].to_dict("index"),
        "table": found.table.to_dict("records"),
        "units": found.stock.units.to_table(),
        "notes": notes,
    }
    if out is not None:
        files: dict[str, str | bytes] = {
            SUMMARY: json_text(summary),
            f"{found.method.replace('-', '_')}.csv": csv_text(found.table, index=False),
            **{f"{INPUTS}/{name}": text for name, text in project_files(found.stock, {}).items()},
        }
        if report:
            from fishstock.report.tabulation import tabulation_page

            files |= tabulation_page(found, notes).files()
        write_output(out, files)
    warn([*notes, *check_lines(found.checks)])
    typer.echo(json_text(summary).rstrip() if as_json else repr(found))
    finish(out, as_json=as_json, report=report, converged=True)

import re
from typing import Annotated, Any

import typer
from typer import Argument, Option

from fishstock.cli import options
from fishstock.errors import InputError

RANK = 31
_SOURCE = "A table with a year column, a stock, a saved fit or a saved screening."
_CANDIDATE = (
    "The candidate: a column, an index of the stock (survey.2 for one age), or FILE:COLUMN."
)
_TARGET = "What it should follow: the same, or an estimate such as recruits or ssb."
_LAGS = "The candidate of year y meets the target of y + lag: 1, or 0:3 (the default)."
_WEIGHTS = "Weights from age 0, to grow the candidate from recruits into older fish."
_BIRDS = "Divide the number of seabirds out of the candidate, the target or both."


def command(
    source: Annotated[str, Argument(metavar="SOURCE", help=_SOURCE)],
    index: Annotated[str | None, Option("--index", metavar="NAME", help=_CANDIDATE)] = None,
    against: Annotated[str | None, Option("--against", metavar="NAME", help=_TARGET)] = None,
    lags: Annotated[str | None, Option("--lags", metavar="FIRST:LAST", help=_LAGS)] = None,
    log: Annotated[bool, Option("--log", help="Analyse the logarithms.")] = False,
    detrend: Annotated[bool, Option("--detrend", help="Remove straight-line trends.")] = False,
    weights: Annotated[str | None, Option("--weights", metavar="W0,W1,...", help=_WEIGHTS)] = None,
    natural_mortality: options.NaturalMortality = None,
    ages: Annotated[
        str | None,
        Option("--ages", metavar="FIRST:LAST", help="The ages in the target. Default: try all."),
    ] = None,
    seabirds: Annotated[str | None, Option("--seabirds", metavar="WHICH", help=_BIRDS)] = None,
    method: Annotated[
        str | None,
        Option(
            "--method", metavar="NAME", help="The fit that estimates come from. Default: the first."
        ),
    ] = None,
    variant: options.Variants = None,
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Any other setting: outlier_sd=2.5. Repeatable."),
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Test whether one yearly series is an index of another."""
    from dataclasses import replace

    from fishstock.cli.fitting import finish, overrides
    from fishstock.cli.terminal import warn
    from fishstock.data.schema import merge
    from fishstock.estimation.summary import check_lines
    from fishstock.io.catalogue import Catalogue
    from fishstock.io.folder import check_folder
    from fishstock.io.results import json_text
    from fishstock.io.screening import summary
    from fishstock.io.toml import nested, split_key
    from fishstock.report.saving_indices import save_screening
    from fishstock.screening import Settings, screen

    if seabirds not in (None, "candidate", "target", "both"):
        raise InputError("must be candidate, target or both", origin=f"--seabirds {seabirds}")
    flags: dict[str, tuple[str, Any]] = {
        "--lags": ("lags", _span(lags, "--lags")),
        "--log": ("log", log or None),
        "--detrend": ("detrend", detrend or None),
        "--weights": ("cohorts.weights", weights and weights.split(",")),
        "--natural-mortality": ("cohorts.natural_mortality", natural_mortality),
        "--ages": ("cohorts.ages", _span(ages, "--ages")),
    }
    for role in ("candidate", "target"):
        flags[f"--seabirds {role}"] = (f"{role}_birds", {} if seabirds in (role, "both") else None)
    if out is not None:
        check_folder(out)
    catalogue = Catalogue(source, variant or (), method)
    table = catalogue.settings
    for change in overrides(assignments, flags):
        table = merge(table, nested(split_key(change.key.removeprefix("screen.")), change.value))
    settings = Settings.parse(table)
    candidate = catalogue.series(index or catalogue.names.get("candidate"))
    against = against or catalogue.names.get("target")
    result = screen(candidate, catalogue.series(against) if against else None, settings)
    result = replace(result, notes=tuple(dict.fromkeys([*catalogue.notes, *result.notes])))
    if out is not None:
        save_screening(result, out, report=not no_report, credit=catalogue.credit)
    warn([*result.notes, *check_lines(result.checks)])
    typer.echo(json_text(summary(result)).rstrip() if as_json else result.as_text(checks=False))
    finish(out, as_json=as_json, report=not no_report, converged=True)


def _span(text: str | None, flag: str) -> list[int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"(-?\d+)(?:(?:[:,-]|\.\.)(-?\d+))?", text.strip())
    if found is None:
        raise InputError("write one whole number, or two as 0:3", origin=f"{flag} {text}")
    return [int(found[1]), int(found[2] or found[1])]

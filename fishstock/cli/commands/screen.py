from typing import Annotated, Any

from typer import Argument, Option

from fishstock.cli import options
from fishstock.cli.output import Output
from fishstock.errors import InputError

RANK = 31
_SOURCE = "A table with a year column, a stock, a saved fit or a saved screening."
_CANDIDATE = (
    "The candidate: a column, an index of the stock (survey.2 for one age), or FILE:COLUMN."
)
_TARGET = "What it should follow: the same, or an estimate such as recruits or ssb."
_LAGS = "The candidate of year y meets the target of y + lag: 1, or 0-3 (the default)."
_WEIGHTS = "Weights from age 0, to grow the candidate from recruits into older fish."
_BIRDS = "Divide the number of seabirds out of the candidate, the target or both."


def command(
    *,
    source: Annotated[str, Argument(metavar="SOURCE", help=_SOURCE)],
    index: Annotated[str | None, Option("--index", metavar="NAME", help=_CANDIDATE)] = None,
    against: Annotated[str | None, Option("--against", metavar="NAME", help=_TARGET)] = None,
    lags: Annotated[str | None, Option("--lags", metavar="A-B", help=_LAGS)] = None,
    log: Annotated[bool, Option("--log", help="Analyse the logarithms.")] = False,
    detrend: Annotated[bool, Option("--detrend", help="Remove straight-line trends.")] = False,
    weights: Annotated[
        str | None, Option("--stock-weight", metavar="W0,W1,...", help=_WEIGHTS)
    ] = None,
    natural_mortality: Annotated[
        float | None, Option("--natural-mortality", help="M per year, at every age.")
    ] = None,
    ages: Annotated[
        str | None,
        Option("--ages", metavar="A-B", help="The ages in the target. Default: try all."),
    ] = None,
    seabirds: Annotated[str | None, Option("--seabirds", metavar="WHICH", help=_BIRDS)] = None,
    method: options.Method = None,
    changes: options.Changes,
    output: Output,
) -> None:
    """Test whether one yearly series is an index of another."""
    from fishstock.cli.sources import noted
    from fishstock.data.schema import merge
    from fishstock.io.catalogue import Catalogue
    from fishstock.io.toml import nested, split_key
    from fishstock.screening import Settings, screen

    if seabirds not in (None, "candidate", "target", "both"):
        raise InputError("must be candidate, target or both", origin=f"--seabirds {seabirds}")
    flags: dict[str, tuple[str, Any]] = {
        "--lags": ("lags", options.span(lags, "--lags")),
        "--log": ("log", log or None),
        "--detrend": ("detrend", detrend or None),
        "--stock-weight": ("cohorts.weights", weights and weights.split(",")),
        "--natural-mortality": ("cohorts.natural_mortality", natural_mortality),
        "--ages": ("cohorts.ages", options.span(ages, "--ages")),
    }
    for role in ("candidate", "target"):
        flags[f"--seabirds {role}"] = (f"{role}_birds", {} if seabirds in (role, "both") else None)
    catalogue = Catalogue(source, changes.variants, method)
    table = catalogue.settings
    for change in changes.overrides(flags):
        table = merge(table, nested(split_key(change.key.removeprefix("screen.")), change.value))
    settings = Settings.parse(table)
    candidate = catalogue.series(index or catalogue.names.get("candidate"))
    against = against or catalogue.names.get("target")
    result = screen(candidate, catalogue.series(against) if against else None, settings)
    output.deliver(noted(result, catalogue.notes), credit=catalogue.credit)

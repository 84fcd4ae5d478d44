from typing import Annotated

from typer import Option

from fishstock.cli import future_options, options
from fishstock.cli.output import Output

RANK = 48


def command(
    *,
    source: options.Source,
    year: Annotated[
        int | None, Option(help="The year to advise on; by default that after the last catch.")
    ] = None,
    rule: Annotated[
        str | None, Option(metavar="NAME", help="A rule of the project file, for the chosen one.")
    ] = None,
    rule_file: future_options.RuleFile = None,
    study: future_options.Study = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="The model to assess by; by default the first.")
    ] = None,
    method: options.Method = None,
    changes: options.Changes,
    output: Output,
) -> None:
    """Apply the harvest rules to the real data, and show the arithmetic."""
    from fishstock.advice.mse import advise
    from fishstock.cli.futures import deliver, open_study, rule_from_file
    from fishstock.errors import InputError

    if rule and rule_file:
        raise InputError("give --rule or --rule-file, not both")
    flags = {
        "--rule": ("chosen", rule),
        "--model": ("use", model and [model]),
        "--method": ("method", method),
    }
    opened = open_study("mse", source, study, changes, flags)
    own = rule_from_file(rule_file)[1] if rule_file else None
    fits = opened.fit([next(iter(opened.settings.reference_set))])
    try:
        with opened.project.locating():
            advice = advise(next(iter(fits.values())), opened.settings, rule=own, year=year)
    except InputError as error:
        raise (
            InputError(error.cause, origin="--year") if error.key == ("year",) else error
        ) from None
    deliver(advice, opened, lambda: opened.files(fits), output)

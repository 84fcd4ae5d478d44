import typer

from fishstock.cli import options
from fishstock.cli.terminal import BAD_INPUT

RANK = 12


def command(
    source: options.Source,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    as_json: options.Json = False,
) -> None:
    """Read a stock, check its data and settings, and describe it."""
    from fishstock.cli.fitting import open_project, overrides
    from fishstock.io.inspection import as_text, inspect
    from fishstock.io.results import json_text

    found = inspect(open_project(source, variant, overrides(assignments, {})))
    typer.echo(json_text(found).rstrip() if as_json else as_text(found))
    for error in found["errors"]:
        typer.echo(f"Error: {error}", err=True)
    if found["errors"]:
        raise typer.Exit(BAD_INPUT)

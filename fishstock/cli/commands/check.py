import typer

from fishstock.cli import options, vpa_options
from fishstock.cli.terminal import BAD_INPUT

RANK = 12


def command(
    source: options.Source,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    plus_group: vpa_options.PlusGroup = None,
    as_json: options.Json = False,
) -> None:
    """Read a stock or a project of hauls, check its data and settings, and describe it."""
    from fishstock.cli.fitting import open_project, overrides
    from fishstock.io.datasets import hauls_file
    from fishstock.io.inspection import as_text, inspect
    from fishstock.io.results import json_text

    changes = overrides(assignments, {"--plus-group": ("stock.plus_group_age", plus_group)})
    if path := hauls_file(source):
        from fishstock.io.haul_project import HaulProject, hauls_text, inspect_hauls

        found = inspect_hauls(HaulProject(path, variant or (), changes))
        text = hauls_text(found)
    else:
        found = inspect(open_project(source, variant, changes))
        text = as_text(found)
    typer.echo(json_text(found).rstrip() if as_json else text)
    for error in found["errors"]:
        typer.echo(f"Error: {error}", err=True)
    if found["errors"]:
        raise typer.Exit(BAD_INPUT)

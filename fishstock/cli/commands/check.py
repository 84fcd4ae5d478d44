import typer

from fishstock.cli import data_options, options
from fishstock.cli.terminal import BAD_INPUT

RANK = 12


def command(
    *,
    source: options.Source,
    data: data_options.AgeData,
    changes: options.Changes,
    as_json: options.Json = False,
) -> None:
    """Read a stock or a project of hauls, check its data and settings, and describe it."""
    from fishstock.io.datasets import hauls_file
    from fishstock.io.inspection import as_text, inspect
    from fishstock.io.project import Project, find_project
    from fishstock.io.saved.common import json_text

    if path := hauls_file(source):
        from fishstock.io.haul_project import HaulProject, hauls_text, inspect_hauls

        found = inspect_hauls(HaulProject(path, changes.variants, changes.overrides(data.flags())))
        text = hauls_text(found)
    else:
        overrides = changes.overrides(data.flags())
        found = inspect(Project(find_project(source), changes.variants, overrides, strict=False))
        text = as_text(found)
    typer.echo(json_text(found).rstrip() if as_json else text)
    for error in found["errors"]:
        typer.echo(f"Error: {error}", err=True)
    if found["errors"]:
        raise typer.Exit(BAD_INPUT)

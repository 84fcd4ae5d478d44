from pathlib import Path
from typing import Annotated

import typer

from fishstock.cli.options import span
from fishstock.cli.terminal import warn
from fishstock.errors import InputError

RANK = 11
TEMPLATE = "template"


def command(
    name: Annotated[
        str, typer.Argument(help=f"A bundled data set, or '{TEMPLATE}' for an empty workbook.")
    ],
    target: Annotated[
        Path, typer.Argument(metavar="DIR|FILE.xlsx", help="A folder, or a workbook, to write.")
    ],
    years: Annotated[
        str | None,
        typer.Option("--years", metavar="A-B", help="Of a template; the last 20 if not given."),
    ] = None,
    ages: Annotated[
        str | None, typer.Option("--ages", metavar="A-B", help="Of a template; 1-10 if not given.")
    ] = None,
) -> None:
    """Make an editable copy of a bundled data set, or an empty workbook to fill in."""
    from fishstock.io.conversion import convert
    from fishstock.io.datasets import PROJECT_FILE, dataset_folder, project_file
    from fishstock.io.folder import write_new
    from fishstock.io.project import Project
    from fishstock.io.tables.grid import is_workbook

    if name == TEMPLATE:
        _write_template(target, span(years, "--years"), span(ages, "--ages"))
        typer.echo(f"Wrote {target}. Fill it in, then: fishstock check {target}")
        return
    for flag in ["--years"] * bool(years) + ["--ages"] * bool(ages):
        raise InputError(f"applies only to 'fishstock init {TEMPLATE}'", origin=flag)
    bundled = dataset_folder(name)
    file = project_file(bundled)
    if not is_workbook(target):
        write_new(target, {f.name: f.read_bytes() for f in bundled.iterdir() if f.is_file()})
        typer.echo(f"Wrote {target / file.name} and its tables. Next: fishstock check {target}")
    elif file.name == PROJECT_FILE:
        warn(convert(Project(file), target))
        typer.echo(f"Wrote {target}. Next: fishstock check {target}")
        typer.echo(
            f"Its settings suit only {name}. For your stock: fishstock init {TEMPLATE} FILE.xlsx"
        )
    else:
        raise InputError("is a table of hauls, not a stock; copy it to a folder", origin=name)


def _write_template(
    target: Path, years: tuple[int, int] | None, ages: tuple[int, int] | None
) -> None:
    from datetime import date

    from fishstock.io.project import write_workbook
    from fishstock.io.workbook.template import template_file

    this_year = date.today().year
    (first, last), (youngest, oldest) = years or (this_year - 20, this_year - 1), ages or (1, 10)
    try:
        content = template_file(range(first, last + 1), range(youngest, oldest + 1))
    except InputError as error:
        raise InputError(error.cause, origin=f"--{error.key[-1]}") from None
    write_workbook(target, content)

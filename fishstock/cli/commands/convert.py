from pathlib import Path
from typing import Annotated

import typer

from fishstock.cli import data_options, options
from fishstock.cli.terminal import warn
from fishstock.errors import InputError, unknown

RANK = 13

Folder = Annotated[
    Path | None,
    typer.Argument(metavar="[DIR|FILE.xlsx]", help="Where to write; the same as --out."),
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Where to write.")]
To = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="project|workbook|lowestoft|sam",
        help="By default FILE.xlsx is a workbook, a project becomes Lowestoft files, and anything "
        "else becomes a project.",
    ),
]


def command(
    *,
    source: options.Source,
    folder: Folder = None,
    out: Out = None,
    to: To = None,
    data: data_options.AgeData,
    changes: options.Changes,
    as_json: options.Json = False,
) -> None:
    """Convert between a project, a workbook, Lowestoft and SAM files. Nothing is overwritten."""
    from fishstock.io.conversion import FORMATS, convert, default_format
    from fishstock.io.saved.common import json_text

    if (target := folder or out) is None or (folder and out):
        raise InputError("name one folder or workbook to write to", origin="--out")
    if to is not None and to not in FORMATS:
        raise InputError(unknown("format", to, FORMATS), origin="--to")
    project = changes.open(source, data.flags())
    to = to or default_format(project, target)
    notes = [*project.notes, *convert(project, target, to=to)]
    warn(notes)
    if as_json:
        typer.echo(
            json_text({"format": 1, "to": to, "folder": str(target), "notes": notes}).rstrip()
        )
    else:
        typer.echo(f"Wrote {FORMATS[to]} in {target}. Next: fishstock check {target}")

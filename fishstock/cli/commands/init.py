from pathlib import Path
from typing import Annotated

import typer

RANK = 11


def command(
    name: Annotated[str, typer.Argument(help="A bundled data set.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
) -> None:
    """Make an editable copy of a bundled data set."""
    from fishstock.io.datasets import dataset_folder, project_file
    from fishstock.io.folder import write_new

    bundled = dataset_folder(name)
    write_new(
        folder, {file.name: file.read_bytes() for file in bundled.iterdir() if file.is_file()}
    )
    copy = folder / project_file(bundled).name
    typer.echo(f"Wrote {copy} and its tables. Next: fishstock check {folder}")

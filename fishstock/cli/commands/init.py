from pathlib import Path
from typing import Annotated

import typer

RANK = 11


def command(
    name: Annotated[str, typer.Argument(help="A bundled data set.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
) -> None:
    """Make an editable copy of a bundled data set."""
    from fishstock.io.datasets import PROJECT_FILE, dataset_folder
    from fishstock.io.folder import write_new

    files = {
        file.name: file.read_bytes() for file in dataset_folder(name).iterdir() if file.is_file()
    }
    write_new(folder, files)
    typer.echo(f"Wrote {folder / PROJECT_FILE} and its tables. Next: fishstock check {folder}")

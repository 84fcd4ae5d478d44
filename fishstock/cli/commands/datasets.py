import textwrap
from typing import Annotated

import typer

from fishstock.cli import options

RANK = 10


def command(
    name: Annotated[str | None, typer.Argument(help="Show this one's source and variants.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the bundled data sets."""
    from fishstock.io.datasets import dataset_folder, list_datasets
    from fishstock.io.saved.common import json_text

    table = list_datasets()
    if name is not None:
        table = table.loc[[dataset_folder(name).name]]
    if as_json:
        typer.echo(json_text(table.reset_index().to_dict("records")).rstrip())
        return
    for key, row in table.iterrows():
        lines = [row["description"]]
        if row["kind"] == "hauls":
            lines.append(f"Hauls, not a stock. Try: fishstock glm {key}")
        if name is not None:
            lines += [f"Source: {row['source']}"]
            lines += [f"--variant {variant}: {text}" for variant, text in row["variants"].items()]
        elif row["variants"]:
            lines.append(f"Variants: {', '.join(row['variants'])}")
        typer.echo(f"{key}: {row['title']}")
        for line in lines:
            typer.echo(textwrap.indent(textwrap.fill(line, 96, break_on_hyphens=False), "    "))

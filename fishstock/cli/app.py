"""The application, and its entry point."""

from __future__ import annotations

import gc
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from fishstock._version import __version__
from fishstock.cli import commands
from fishstock.cli.groups import flattened
from fishstock.cli.terminal import guarded

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_modules = {
    found.name.replace("_", "-"): importlib.import_module(f"{commands.__name__}.{found.name}")
    for found in pkgutil.iter_modules(commands.__path__)
}
for _name, _module in sorted(_modules.items(), key=lambda item: item[1].RANK):
    app.command(_name)(guarded(flattened(_module.command)))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fishstock {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Fish stock assessment. To begin: fishstock aspm horse-mackerel-2014 --out results

    Exit codes: 0 success, 2 bad input, 3 a fit that failed its checks (results are still written).
    """


def main() -> None:
    """Run the command line."""
    # The matrices are small, so BLAS threads only cost time to start and to share.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing pandas and scipy makes many objects and no garbage.
    gc.set_threshold(200_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="fishstock")
    finally:
        # Spares the interpreter a last search for garbage among those objects.
        gc.freeze()

"""The application, and its entry point."""

from __future__ import annotations

import gc
import importlib
import io
import os
import pkgutil
import sys
from functools import cache
from typing import Annotated

import typer

from fishstock._version import __version__
from fishstock.cli import commands
from fishstock.cli.groups import flattened
from fishstock.cli.terminal import guarded


@cache
def application(wanted: str = "") -> typer.Typer:
    """Every command or, to start sooner, only the one that is ``wanted``."""
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    files = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(commands.__path__)}
    modules = {
        name: importlib.import_module(f"{commands.__name__}.{files[name]}")
        for name in ([wanted] if wanted in files else files)
    }
    for name in sorted(modules, key=lambda name: modules[name].RANK):
        app.command(name)(guarded(flattened(modules[name].command)))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fishstock {__version__}")
        raise typer.Exit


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
        application("".join(sys.argv[1:2]))(prog_name="fishstock")
    finally:
        # Spares the interpreter a last search for garbage among those objects.
        gc.freeze()

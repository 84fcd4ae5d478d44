"""What every command does on the terminal: errors, warnings, progress and exit codes."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import typer

from fishstock.cli.data_options import BIOLOGY_FLAGS
from fishstock.errors import InputError

P = ParamSpec("P")
BAD_INPUT = 2
NOT_CONVERGED = 3


def guarded(command: Callable[P, None]) -> Callable[P, None]:
    """Answer bad input with one message and exit code 2."""

    @wraps(command)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            # Commands print a result's notes and checks themselves.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                command(*args, **kwargs)
        except InputError as error:
            typer.echo(f"Error: {error}{_remedy(error)}", err=True)
            raise typer.Exit(BAD_INPUT) from None

    return wrapper


def _remedy(error: InputError) -> str:
    """Someone with a bare table has no file in which to set a key of biology."""
    for name, flag in BIOLOGY_FLAGS.items():
        if f"biology.{name}: is needed" in str(error):
            return f". Give it in the project or workbook, or to the assessment with {flag}"
    return ""


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        typer.echo(f"Warning: {message}", err=True)


@contextmanager
def stages() -> Iterator[Callable[[str, float], None]]:
    """One bar for work in several stages. Yields a function of the stage and the share done."""
    if not sys.stderr.isatty():
        yield lambda description, share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Fitting the models", total=None)
        yield lambda text, share: bar.update(
            task, description=escape(text), completed=share, total=1
        )


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on standard error, if that is a terminal. Yields the function that advances it."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=total)
        yield lambda: bar.advance(task)

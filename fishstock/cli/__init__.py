"""The command line. ``app`` is the Typer application, and ``main`` runs it."""

from typing import Any

from fishstock.cli.application import application, main

__all__ = ["app", "main"]


def __getattr__(name: str) -> Any:
    if name == "app":
        return application()
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

"""The ``fishstock`` command."""

from fishstock.cli.app import app, main

__all__ = ["app", "main"]

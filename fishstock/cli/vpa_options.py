"""The options that the VPA commands share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from fishstock.cli.options import Flags
from fishstock.errors import InputError


@dataclass(frozen=True)
class StartingF:
    """How a backward calculation gets the F that it starts from."""

    terminal_f: Annotated[
        float | None, Option("--terminal-f", help="Fix the fully recruited F in the last year.")
    ] = None
    oldest_f: Annotated[float | None, Option("--oldest-f", help="Fix F at the oldest age.")] = None
    steps: Annotated[
        list[str] | None,
        Option(
            "--step",
            metavar="PROCEDURE",
            help="Set the inputs by this procedure, in place of the project's steps. Repeatable, "
            "in order: catch-curve, iterate-oldest, average, tune-effort, tune-cpue, tune-survey, "
            "history, follow-cohorts, catch-over-survey.",
        ),
    ] = None

    def flags(self, method: str) -> Flags:
        return {
            "--terminal-f": (f"{method}.terminal_f", self.terminal_f),
            "--oldest-f": (f"{method}.oldest_f", self.oldest_f),
            "--step": (f"{method}.steps", self.steps or None),
        }


@dataclass(frozen=True)
class Tuning:
    """How XSA and ADAPT use the indices."""

    q_plateau: Annotated[
        int | None,
        Option("--q-plateau", metavar="AGE", help="Older ages share this age's catchability."),
    ] = None
    exact: Annotated[
        bool, Option("--exact", help="Solve Baranov's equation exactly, in place of Pope's.")
    ] = False
    dropped: Annotated[
        list[str] | None,
        Option("--drop-index", metavar="NAME", help="Leave an index out. Repeatable."),
    ] = None
    added: Annotated[
        list[str] | None,
        Option("--use-index", metavar="NAME", help="Add a spare index, or a fleet's. Repeatable."),
    ] = None

    def flags(self, method: str) -> Flags:
        flags: Flags = {
            "--q-plateau": (f"{method}.q_plateau", self.q_plateau),
            "--exact": (f"{method}.catch_equation", "baranov" if self.exact else None),
        }
        dropped, added = self.dropped or [], self.added or []
        for name in set(dropped) & set(added):
            raise InputError(f"'{name}' cannot be both used and dropped", origin="--use-index")
        for flag, names, use in (("--drop-index", dropped, False), ("--use-index", added, True)):
            for name in names:
                flags[f"{flag} {name}"] = (f"{method}.indices", {name: {"use": use}})
        return flags

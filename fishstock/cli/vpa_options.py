"""The options that the VPA commands share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option

from fishstock.errors import InputError

PlusGroup = Annotated[
    int | None, Option("--plus-group", metavar="AGE", help="Pool this age with all older ones.")
]
FAges = Annotated[
    str | None, Option("--f-ages", metavar="A-B", help="The ages of the mean F that is reported.")
]
Years = Annotated[str | None, Option("--years", metavar="A-B", help="Use only these years.")]
Exact = Annotated[
    bool, Option("--exact", help="Solve Baranov's equation exactly, in place of Pope's.")
]
DropIndex = Annotated[
    list[str] | None, Option("--drop-index", metavar="NAME", help="Leave an index out. Repeatable.")
]
UseIndex = Annotated[
    list[str] | None,
    Option("--use-index", metavar="NAME", help="Add a spare index, or a fleet's. Repeatable."),
]
QPlateau = Annotated[
    int | None,
    Option("--q-plateau", metavar="AGE", help="Older ages share this age's catchability."),
]
TerminalF = Annotated[
    float | None, Option("--terminal-f", help="Fix the fully recruited F in the last year.")
]
OldestF = Annotated[float | None, Option("--oldest-f", help="Fix F at the oldest age.")]
Steps = Annotated[
    list[str] | None,
    Option(
        "--step",
        metavar="PROCEDURE",
        help="Set the inputs by this procedure, in place of the project's steps. Repeatable, in "
        "order: catch-curve, iterate-oldest, average, tune-effort, tune-cpue, tune-survey, "
        "history, follow-cohorts, catch-over-survey.",
    ),
]
Flags = dict[str, tuple[str, Any]]


def span(text: str | None, flag: str) -> tuple[int, int] | None:
    """``2-6`` as (2, 6), and ``3`` as (3, 3)."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,6})\s*(?:(?:[-–:,]|\.\.)\s*(\d{1,6})\s*)?", text)
    if found is None or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"must be FIRST-LAST, such as 2-6, not '{text}'", origin=flag)
    return int(found[1]), int(found[2] or found[1])


def data_flags(
    natural_mortality: float | None, plus_group: int | None, f_ages: str | None, years: str | None
) -> Flags:
    return {
        "--natural-mortality": ("biology.natural_mortality", natural_mortality),
        "--plus-group": ("stock.plus_group_age", plus_group),
        "--f-ages": ("stock.f_ages", span(f_ages, "--f-ages")),
        "--years": ("stock.years", span(years, "--years")),
    }


def input_flags(
    method: str, terminal_f: float | None, oldest_f: float | None, steps: Sequence[str] | None
) -> Flags:
    return {
        "--terminal-f": (f"{method}.terminal_f", terminal_f),
        "--oldest-f": (f"{method}.oldest_f", oldest_f),
        "--step": (f"{method}.steps", list(steps) if steps else None),
    }


def tuning_flags(
    method: str,
    q_plateau: int | None,
    exact: bool,
    dropped: Sequence[str] | None,
    added: Sequence[str] | None,
) -> Flags:
    flags: Flags = {
        "--q-plateau": (f"{method}.q_plateau", q_plateau),
        "--exact": (f"{method}.catch_equation", "baranov" if exact else None),
    }
    for name in set(dropped or ()) & set(added or ()):
        raise InputError(f"'{name}' cannot be both used and dropped", origin="--use-index")
    for flag, names, use in (("--drop-index", dropped, False), ("--use-index", added, True)):
        for name in names or ():
            quoted = f"'{name}'" if '"' in name else f'"{name}"'
            flags[f"{flag} {name}"] = (f"{method}.indices.{quoted}.use", use)
    return flags

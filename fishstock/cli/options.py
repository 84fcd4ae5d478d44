"""The arguments and options that commands share, so that each is spelt one way."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

from fishstock.errors import InputError

if TYPE_CHECKING:
    from fishstock.io.layers import Override
    from fishstock.io.project import Project

# For each flag: the key of the project file that it sets, and its value or None.
Flags: TypeAlias = dict[str, tuple[str, Any]]


class SchemeName(StrEnum):
    mixed = "mixed"
    parametric = "parametric"
    residual = "residual"


Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A bundled data set's name, a stock.toml or its folder, a workbook, one table, a "
        "Lowestoft index file, a folder of Lowestoft or SAM files, or a folder of saved results.",
    ),
]
Variants = Annotated[
    list[str] | None,
    Option("--variant", metavar="NAME", help="Apply a variant from the project file. Repeatable."),
]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override any key of the project file. Repeatable."),
]
AllVariants = Annotated[
    bool,
    Option(
        "--all-variants", help="Fit the base case and every variant, and set them side by side."
    ),
]
Method = Annotated[
    str | None,
    Option(
        "--method",
        metavar="NAME",
        help="The assessment method. By default that of a saved fit, or the project's first.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
Jobs = Annotated[
    int, Option("--jobs", metavar="N", min=1, help="Processes to spread repeated fits over.")
]
Seed = Annotated[
    int | None, Option("--seed", metavar="N", min=0, help="The seed of the random numbers.")
]
Scheme = Annotated[
    SchemeName | None,
    Option(
        "--scheme",
        help="How the bootstrap draws data. mixed (the default): resampled residuals, with "
        "multinomial ages. parametric: all from the fitted distributions. residual: the ages' "
        "residuals too.",
    ),
]
Mcmc = Annotated[
    bool, Option("--mcmc", help="Also sample the posterior, as the project's [mcmc] table says.")
]
Steepness = Annotated[float | None, Option("--steepness", help="Fix stock-recruit steepness.")]
SigmaR = Annotated[
    float | None, Option("--sigma-r", help="The SD of the log recruitment residuals.")
]


@dataclass(frozen=True)
class Changes:
    """How the source is changed before it is used."""

    variant: Variants = None
    assignments: Assignments = None

    @property
    def variants(self) -> list[str]:
        return self.variant or []

    def overrides(self, flags: Mapping[str, tuple[str, Any]]) -> list[Override]:
        """The changes asked for by ``--set`` and by a command's own flags, which come last."""
        from fishstock.io.layers import Override
        from fishstock.io.toml import parse_assignment

        texts = self.assignments or ()
        return [Override(*parse_assignment(text), f"--set {text}") for text in texts] + [
            Override(key, value, flag) for flag, (key, value) in flags.items() if value is not None
        ]

    def open(self, source: str, flags: Mapping[str, tuple[str, Any]]) -> Project:
        from fishstock.io.project import Project, find_project

        return Project(find_project(source), self.variants, self.overrides(flags))


@dataclass(frozen=True)
class Workers:
    """Where repeated work runs."""

    jobs: Jobs = 1
    scheduler: Annotated[
        str | None,
        Option("--scheduler", metavar="ADDRESS", help="Send repeated work to this Dask scheduler."),
    ] = None
    checkpoint: Annotated[
        Path | None,
        Option(
            "--checkpoint",
            metavar="DIR",
            help="Keep finished replicates here, so that the same command resumes if interrupted.",
        ),
    ] = None


@dataclass(frozen=True)
class Resampling:
    """The bootstrap of an assessment."""

    bootstrap: Annotated[
        int | None,
        Option("--bootstrap", metavar="N", min=2, help="Refit to N resampled data sets."),
    ] = None
    scheme: Scheme = None
    seed: Seed = None

    def __post_init__(self) -> None:
        if self.bootstrap is None and self.scheme is not None:
            raise InputError("has no effect without --bootstrap N", origin="--scheme")


def span(text: str | None, flag: str) -> tuple[int, int] | None:
    """``2-6`` or ``2:6`` as (2, 6), and ``3`` as (3, 3)."""
    if text is None:
        return None
    found = re.fullmatch(r"\s*(-?\d{1,6})\s*(?:(?:[-–:,]|\.\.)\s*(-?\d{1,6})\s*)?", text)
    if found is None or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"must be FIRST-LAST, such as 2-6, not '{text}'", origin=flag)
    return int(found[1]), int(found[2] or found[1])

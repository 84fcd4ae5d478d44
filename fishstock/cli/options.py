"""The arguments and options that commands share, so that each is spelt one way."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A bundled data set's name, a stock.toml or its folder, a Lowestoft index file, a "
        "folder of Lowestoft or SAM files, or a folder of saved results.",
    ),
]
Variants = Annotated[
    list[str] | None,
    Option("--variant", metavar="NAME", help="Apply a variant from the project file. Repeatable."),
]
AllVariants = Annotated[
    bool,
    Option(
        "--all-variants", help="Fit the base case and every variant, and set them side by side."
    ),
]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override any key of the project file. Repeatable."),
]
Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Write the results and the report here.")
]
Json = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
NoReport = Annotated[bool, Option("--no-report", help="Skip report.html and the figures.")]
Jobs = Annotated[int, Option("--jobs", min=1, help="Processes to spread repeated fits over.")]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Send repeated work to this Dask scheduler."),
]
Checkpoint = Annotated[
    Path | None,
    Option(
        "--checkpoint",
        metavar="DIR",
        help="Keep finished replicates here, so that the same command resumes if interrupted.",
    ),
]
Seed = Annotated[int | None, Option("--seed", min=0, help="The seed of the random numbers.")]
NaturalMortality = Annotated[
    float | None, Option("--natural-mortality", help="M per year, at every age.")
]
Steepness = Annotated[float | None, Option("--steepness", help="Fix stock-recruit steepness.")]
SigmaR = Annotated[
    float | None, Option("--sigma-r", help="The SD of the log recruitment residuals.")
]

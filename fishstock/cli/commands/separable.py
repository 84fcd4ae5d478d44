from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

RANK = 23

TerminalF = Annotated[
    float | None, Option("--terminal-f", help="F at the reference age in the last year.")
]
TerminalSelection = Annotated[
    float | None,
    Option("--terminal-selection", help="Selection at the last age, relative to the reference."),
]
ReferenceAge = Annotated[
    int | None, Option("--reference-age", metavar="AGE", help="The age whose selection is 1.")
]
Period = Annotated[
    int | None,
    Option("--separable-years", metavar="N", help="How many of the latest years share a pattern."),
]


def command(
    *,
    source: options.Source,
    terminal_f: TerminalF = None,
    terminal_selection: TerminalSelection = None,
    reference_age: ReferenceAge = None,
    separable_years: Period = None,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Pope and Shepherd's separable VPA."""
    flags = {
        **data.flags(),
        "--terminal-f": ("separable.terminal_f", terminal_f),
        "--terminal-selection": ("separable.terminal_selection", terminal_selection),
        "--reference-age": ("separable.reference_age", reference_age),
        "--separable-years": ("separable.years", separable_years),
    }
    assess(
        "separable",
        source,
        changes,
        flags,
        output,
        options.Workers(jobs),
        all_variants=all_variants,
    )

from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options, vpa_options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output
from fishstock.errors import InputError

RANK = 21

Lengths = Annotated[
    str | None,
    Option("--lengths", metavar="NAME", help="Run Jones' analysis on this length composition."),
]
Exploitation = Annotated[
    float | None,
    Option(
        "--terminal-exploitation", help="With --lengths: F/Z in the last class; 0.5 if not given."
    ),
]


def command(
    *,
    source: options.Source,
    starting_f: vpa_options.StartingF,
    lengths: Lengths = None,
    terminal_exploitation: Exploitation = None,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Pope's cohort analysis by age, or Jones' by length."""
    flags = data.flags() | starting_f.flags("cohort")
    if lengths is None:
        if terminal_exploitation is not None:
            raise InputError("has no effect without --lengths", origin="--terminal-exploitation")
        workers = options.Workers(jobs)
        assess("cohort", source, changes, flags, output, workers, all_variants=all_variants)
        return

    from fishstock.cli.sources import noted
    from fishstock.vpa.lengths import length_cohort

    given = [flag for flag, (_, value) in flags.items() if value is not None]
    for flag in [*given, *["--all-variants"] * all_variants]:
        if flag.split()[0] not in ("--natural-mortality", "--units", "--years"):
            raise InputError("has no effect with --lengths", origin=flag)
    period = flags.pop("--years")[1]
    project = changes.open(source, flags)
    ratio = 0.5 if terminal_exploitation is None else terminal_exploitation
    if not 0 < ratio < 1:
        raise InputError("must lie between 0 and 1", origin="--terminal-exploitation")
    with project.locating():
        found = length_cohort(project.stock, lengths, years=period, terminal_exploitation=ratio)
    output.deliver(noted(found, project.notes), details={"label": project.label})

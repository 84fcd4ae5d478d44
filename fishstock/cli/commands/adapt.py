from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options, vpa_options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

RANK = 25

Ages = Annotated[
    str | None, Option("--ages", metavar="A-B", help="The ages whose survivors are estimated.")
]


def command(
    *,
    source: options.Source,
    ages: Ages = None,
    tuning: vpa_options.Tuning,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    resampling: options.Resampling,
    output: Output,
    workers: options.Workers,
) -> None:
    """ADAPT: a VPA whose survivors are fitted to indices by least squares."""
    flags = data.flags() | tuning.flags("adapt")
    if estimated := options.span(ages, "--ages"):
        flags["--ages"] = ("adapt.ages", list(range(estimated[0], estimated[1] + 1)))
    assess("adapt", source, changes, flags, output, workers, resampling, all_variants=all_variants)

from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

RANK = 27


def command(
    *,
    source: options.Source,
    model: Annotated[
        str | None, Option("--model", metavar="NAME", help="schaefer, fox or pella-tomlinson.")
    ] = None,
    initial_depletion: Annotated[
        str | None,
        Option("--initial-depletion", metavar="X", help="First biomass / K, or 'estimate'."),
    ] = None,
    data: data_options.YearlyData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    mcmc: options.Mcmc = False,
    resampling: options.Resampling,
    output: Output,
    workers: options.Workers,
) -> None:
    """Fit a Schaefer, Fox or Pella-Tomlinson production model."""
    from fishstock.io.toml import parse_assignment

    depletion = initial_depletion and parse_assignment(f"x={initial_depletion}")[1]
    flags = data.flags() | {
        "--model": ("production.model", model),
        "--initial-depletion": ("production.initial_depletion", depletion),
    }
    assess(
        "production",
        source,
        changes,
        flags,
        output,
        workers,
        resampling,
        all_variants=all_variants,
        mcmc=mcmc,
    )

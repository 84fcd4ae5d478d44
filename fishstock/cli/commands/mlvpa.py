from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

RANK = 26

SampleSize = Annotated[float | None, Option("--sample-size", help="The fish aged each year, Q.")]
CatchSd = Annotated[float | None, Option("--catch-sd", help="The log SD of a year's catch.")]
EffortSd = Annotated[
    float | None, Option("--effort-sd", help="The log SD of F about catchability × effort.")
]
NoEffort = Annotated[bool, Option("--no-effort", help="Leave the effort data out.")]
Francis = Annotated[
    bool, Option("--francis", help="Scale the sample sizes to the misfit in mean age.")
]


def command(
    *,
    source: options.Source,
    sample_size: SampleSize = None,
    catch_sd: CatchSd = None,
    effort_sd: EffortSd = None,
    no_effort: NoEffort = False,
    francis: Francis = False,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    mcmc: options.Mcmc = False,
    resampling: options.Resampling,
    output: Output,
    workers: options.Workers,
) -> None:
    """Fit a maximum-likelihood VPA to catches and their ages."""
    flags = {
        **data.flags(),
        "--sample-size": ("mlvpa.sample_size", sample_size),
        "--catch-sd": ("mlvpa.catch_sd", catch_sd),
        "--effort-sd": ("mlvpa.effort_sd", effort_sd),
        "--no-effort": ("mlvpa.use_effort", False if no_effort else None),
        "--francis": ("mlvpa.reweight", "francis" if francis else None),
    }
    assess(
        "mlvpa",
        source,
        changes,
        flags,
        output,
        workers,
        resampling,
        all_variants=all_variants,
        mcmc=mcmc,
    )

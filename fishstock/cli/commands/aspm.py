from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output
from fishstock.errors import InputError

RANK = 20

EstimateSigmaR = Annotated[
    bool,
    Option("--estimate-sigma-r", help="Estimate that SD, by integrating the residuals out."),
]


def command(
    *,
    source: options.Source,
    steepness: options.Steepness = None,
    sigma_r: options.SigmaR = None,
    estimate_sigma_r: EstimateSigmaR = False,
    data: data_options.Data,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    mcmc: options.Mcmc = False,
    resampling: options.Resampling,
    output: Output,
    workers: options.Workers,
) -> None:
    """Fit an age-structured production model."""
    if estimate_sigma_r and sigma_r is not None:
        raise InputError("cannot go with --sigma-r, which fixes it", origin="--estimate-sigma-r")
    flags = data.flags() | {
        "--steepness": ("aspm.recruitment.steepness", steepness),
        "--sigma-r": ("aspm.recruitment.sigma_r", sigma_r),
    }
    if estimate_sigma_r:
        flags["--estimate-sigma-r"] = ("aspm.recruitment.sigma_r", "estimate")
    assess(
        "aspm",
        source,
        changes,
        flags,
        output,
        workers,
        resampling,
        all_variants=all_variants,
        mcmc=mcmc,
    )

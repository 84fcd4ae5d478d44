from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, sampling
from fishstock.errors import InputError

RANK = 20

EstimateSigmaR = Annotated[
    bool,
    Option("--estimate-sigma-r", help="Estimate that SD, by integrating the residuals out."),
]


def command(
    source: options.Source,
    variant: options.Variants = None,
    all_variants: options.AllVariants = False,
    assignments: options.Assignments = None,
    natural_mortality: options.NaturalMortality = None,
    steepness: options.Steepness = None,
    sigma_r: options.SigmaR = None,
    estimate_sigma_r: EstimateSigmaR = False,
    bootstrap: bootstrapping.Bootstrap = None,
    scheme: bootstrapping.Scheme = None,
    mcmc: sampling.Mcmc = False,
    seed: options.Seed = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """Fit an age-structured production model."""
    from fishstock.cli.fitting import overrides

    if estimate_sigma_r and sigma_r is not None:
        raise InputError("cannot go with --sigma-r, which fixes it", origin="--estimate-sigma-r")
    flags = {
        "--natural-mortality": ("biology.natural_mortality", natural_mortality),
        "--steepness": ("aspm.recruitment.steepness", steepness),
        "--sigma-r": ("aspm.recruitment.sigma_r", sigma_r),
        "--estimate-sigma-r": (
            "aspm.recruitment.sigma_r",
            "estimate" if estimate_sigma_r else None,
        ),
    }
    run = sampling.run_sampling if mcmc else bootstrapping.run_assessment
    run(
        "aspm",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(bootstrap, scheme, seed, jobs, scheduler, checkpoint),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

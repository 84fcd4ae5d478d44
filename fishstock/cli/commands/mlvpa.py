from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, sampling, vpa_options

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
    source: options.Source,
    variant: options.Variants = None,
    all_variants: options.AllVariants = False,
    assignments: options.Assignments = None,
    natural_mortality: options.NaturalMortality = None,
    plus_group: vpa_options.PlusGroup = None,
    f_ages: vpa_options.FAges = None,
    years: vpa_options.Years = None,
    sample_size: SampleSize = None,
    catch_sd: CatchSd = None,
    effort_sd: EffortSd = None,
    no_effort: NoEffort = False,
    francis: Francis = False,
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
    """Fit a maximum-likelihood VPA to catches and their ages."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        "--sample-size": ("mlvpa.sample_size", sample_size),
        "--catch-sd": ("mlvpa.catch_sd", catch_sd),
        "--effort-sd": ("mlvpa.effort_sd", effort_sd),
        "--no-effort": ("mlvpa.use_effort", False if no_effort else None),
        "--francis": ("mlvpa.reweight", "francis" if francis else None),
    }
    run = sampling.run_sampling if mcmc else bootstrapping.run_assessment
    run(
        "mlvpa",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(bootstrap, scheme, seed, jobs, scheduler, checkpoint),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, vpa_options

RANK = 25

Ages = Annotated[
    str | None, Option("--ages", metavar="A-B", help="The ages whose survivors are estimated.")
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
    q_plateau: vpa_options.QPlateau = None,
    exact: vpa_options.Exact = False,
    drop_index: vpa_options.DropIndex = None,
    use_index: vpa_options.UseIndex = None,
    ages: Ages = None,
    bootstrap: bootstrapping.Bootstrap = None,
    scheme: bootstrapping.Scheme = None,
    seed: options.Seed = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """ADAPT: a VPA whose survivors are fitted to indices by least squares."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        **vpa_options.tuning_flags("adapt", q_plateau, exact, drop_index, use_index),
    }
    if estimated := vpa_options.span(ages, "--ages"):
        flags["--ages"] = ("adapt.ages", list(range(estimated[0], estimated[1] + 1)))
    bootstrapping.run_assessment(
        "adapt",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(bootstrap, scheme, seed, jobs, scheduler, checkpoint),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

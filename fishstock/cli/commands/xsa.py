from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, vpa_options

RANK = 24

ShrinkSe = Annotated[
    float | None, Option("--shrink-se", help="The log SE of F shrinkage; larger is weaker.")
]
ShrinkYears = Annotated[
    int | None, Option("--shrink-years", help="The years in the mean F of shrinkage.")
]
ShrinkAges = Annotated[
    int | None, Option("--shrink-ages", help="The ages in the mean F of shrinkage.")
]
TaperYears = Annotated[
    int | None, Option("--taper-years", help="The range of the time taper; 0 for none.")
]
TaperPower = Annotated[
    float | None, Option("--taper-power", help="The power of the taper; 3 is tricubic.")
]
MinSe = Annotated[float | None, Option("--min-se", help="The least log SE of an index at an age.")]
MaxIterations = Annotated[
    int | None,
    Option(
        "--max-iterations", help="Stop early as FLXSA does, to match an old run (its limit is 30)."
    ),
]
PowerAges = Annotated[
    str | None,
    Option("--power-ages", metavar="AGE", help="Use a power model up to and including this age."),
]
NoShrink = Annotated[bool, Option("--no-shrink", help="Turn both kinds of shrinkage off.")]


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
    shrink_se: ShrinkSe = None,
    shrink_years: ShrinkYears = None,
    shrink_ages: ShrinkAges = None,
    taper_years: TaperYears = None,
    taper_power: TaperPower = None,
    min_se: MinSe = None,
    max_iterations: MaxIterations = None,
    power_ages: PowerAges = None,
    no_shrink: NoShrink = False,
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
    """Extended survivors analysis, tuned to indices at age."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        **vpa_options.tuning_flags("xsa", q_plateau, exact, drop_index, use_index),
        "--shrink-se": ("xsa.shrink_se", shrink_se),
        "--shrink-years": ("xsa.shrink_years", shrink_years),
        "--shrink-ages": ("xsa.shrink_ages", shrink_ages),
        "--taper-years": ("xsa.taper_years", taper_years),
        "--taper-power": ("xsa.taper_power", taper_power),
        "--min-se": ("xsa.min_se", min_se),
        "--max-iterations": ("xsa.max_iterations", max_iterations),
    }
    if young := vpa_options.span(power_ages, "--power-ages"):
        flags["--power-ages"] = ("xsa.power_ages", young[1])
    if no_shrink:
        flags["--no-shrink"] = ("xsa", {"shrink_f": False, "shrink_population": False})
    bootstrapping.run_assessment(
        "xsa",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(bootstrap, scheme, seed, jobs, scheduler, checkpoint),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options, vpa_options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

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
    *,
    source: options.Source,
    shrink_se: ShrinkSe = None,
    shrink_years: ShrinkYears = None,
    shrink_ages: ShrinkAges = None,
    taper_years: TaperYears = None,
    taper_power: TaperPower = None,
    min_se: MinSe = None,
    max_iterations: MaxIterations = None,
    power_ages: PowerAges = None,
    no_shrink: NoShrink = False,
    tuning: vpa_options.Tuning,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    resampling: options.Resampling,
    output: Output,
    workers: options.Workers,
) -> None:
    """Extended survivors analysis, tuned to indices at age."""
    flags = {
        **data.flags(),
        **tuning.flags("xsa"),
        "--shrink-se": ("xsa.shrink_se", shrink_se),
        "--shrink-years": ("xsa.shrink_years", shrink_years),
        "--shrink-ages": ("xsa.shrink_ages", shrink_ages),
        "--taper-years": ("xsa.taper_years", taper_years),
        "--taper-power": ("xsa.taper_power", taper_power),
        "--min-se": ("xsa.min_se", min_se),
        "--max-iterations": ("xsa.max_iterations", max_iterations),
    }
    if young := options.span(power_ages, "--power-ages"):
        flags["--power-ages"] = ("xsa.power_ages", young[1])
    if no_shrink:
        flags["--no-shrink"] = ("xsa", {"shrink_f": False, "shrink_population": False})
    assess("xsa", source, changes, flags, output, workers, resampling, all_variants=all_variants)

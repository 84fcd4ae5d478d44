from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, vpa_options

RANK = 23

TerminalF = Annotated[
    float | None, Option("--terminal-f", help="F at the reference age in the last year.")
]
TerminalSelection = Annotated[
    float | None,
    Option("--terminal-selection", help="Selection at the last age, relative to the reference."),
]
ReferenceAge = Annotated[
    int | None, Option("--reference-age", metavar="AGE", help="The age whose selection is 1.")
]
Period = Annotated[
    int | None,
    Option("--separable-years", metavar="N", help="How many of the latest years share a pattern."),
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
    terminal_f: TerminalF = None,
    terminal_selection: TerminalSelection = None,
    reference_age: ReferenceAge = None,
    separable_years: Period = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Pope and Shepherd's separable VPA."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        "--terminal-f": ("separable.terminal_f", terminal_f),
        "--terminal-selection": ("separable.terminal_selection", terminal_selection),
        "--reference-age": ("separable.reference_age", reference_age),
        "--separable-years": ("separable.years", separable_years),
    }
    bootstrapping.run_assessment(
        "separable",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(jobs=jobs),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

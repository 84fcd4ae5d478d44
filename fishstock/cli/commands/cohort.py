from typing import Annotated

from typer import Option

from fishstock.cli import bootstrapping, options, vpa_options
from fishstock.errors import InputError

RANK = 21

Lengths = Annotated[
    str | None,
    Option("--lengths", metavar="NAME", help="Run Jones' analysis on this length composition."),
]
Exploitation = Annotated[
    float | None,
    Option(
        "--terminal-exploitation", help="With --lengths: F/Z in the last class; 0.5 if not given."
    ),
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
    terminal_f: vpa_options.TerminalF = None,
    oldest_f: vpa_options.OldestF = None,
    steps: vpa_options.Steps = None,
    lengths: Lengths = None,
    terminal_exploitation: Exploitation = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Pope's cohort analysis by age, or Jones' by length."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        **vpa_options.input_flags("cohort", terminal_f, oldest_f, steps),
    }
    if lengths is not None:
        from fishstock.cli.fitting import open_project
        from fishstock.cli.tabulating import deliver_table
        from fishstock.vpa.lengths import length_cohort

        given = [flag for flag, (_, value) in flags.items() if value is not None]
        for flag in {*given, *["--all-variants"] * all_variants} - {
            "--natural-mortality",
            "--years",
        }:
            raise InputError("has no effect with --lengths", origin=flag)
        period = flags.pop("--years")[1]
        project = open_project(source, variant, overrides(assignments, flags))
        ratio = 0.5 if terminal_exploitation is None else terminal_exploitation
        if not 0 < ratio < 1:
            raise InputError("must lie between 0 and 1", origin="--terminal-exploitation")
        with project.locating():
            found = length_cohort(project.stock, lengths, years=period, terminal_exploitation=ratio)
        deliver_table(found, project, out=out, as_json=as_json, report=not no_report)
        return
    if terminal_exploitation is not None:
        raise InputError("has no effect without --lengths", origin="--terminal-exploitation")
    bootstrapping.run_assessment(
        "cohort",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(jobs=jobs),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

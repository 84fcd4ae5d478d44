from fishstock.cli import bootstrapping, options, vpa_options

RANK = 22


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
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Gulland's exact virtual population analysis."""
    from fishstock.cli.fitting import overrides

    flags = {
        **vpa_options.data_flags(natural_mortality, plus_group, f_ages, years),
        **vpa_options.input_flags("vpa", terminal_f, oldest_f, steps),
    }
    bootstrapping.run_assessment(
        "vpa",
        source,
        variant,
        overrides(assignments, flags),
        bootstrapping.Repeats(jobs=jobs),
        all_variants=all_variants,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

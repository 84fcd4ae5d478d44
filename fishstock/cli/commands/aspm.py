from fishstock.cli import options

RANK = 20


def command(
    source: options.Source,
    variant: options.Variants = None,
    all_variants: options.AllVariants = False,
    assignments: options.Assignments = None,
    natural_mortality: options.NaturalMortality = None,
    steepness: options.Steepness = None,
    sigma_r: options.SigmaR = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Fit an age-structured production model."""
    from fishstock.cli.fitting import assess, open_project, overrides
    from fishstock.cli.variants import assess_variants

    flags = {
        "--natural-mortality": ("biology.natural_mortality", natural_mortality),
        "--steepness": ("aspm.recruitment.steepness", steepness),
        "--sigma-r": ("aspm.recruitment.sigma_r", sigma_r),
    }
    changes, report = overrides(assignments, flags), not no_report
    if all_variants:
        assess_variants(
            "aspm", source, variant, changes, out=out, as_json=as_json, report=report, jobs=jobs
        )
    else:
        assess(
            "aspm", open_project(source, variant, changes), out=out, as_json=as_json, report=report
        )

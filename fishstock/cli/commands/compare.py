from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fishstock.cli import advice_options, options

if TYPE_CHECKING:
    from fishstock.report.page import Page

RANK = 51


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="One data set or project, to fit by every method; or two or more saved fits.",
        ),
    ],
    methods: Annotated[
        list[str] | None,
        Option("--method", metavar="NAME", help="Try only this method. Repeatable."),
    ] = None,
    curve: advice_options.Curve = None,
    natural_mortality: options.NaturalMortality = None,
    assessment_bootstrap: advice_options.AssessmentBootstrap = 0,
    seed: options.Seed = None,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Run every method that a stock's data allow, or take saved fits, and set them side by side."""
    from fishstock.cli.analyses import deliver
    from fishstock.cli.comparing import compare_sources
    from fishstock.cli.fitting import overrides
    from fishstock.io.analyses import describe_comparison, fit_files
    from fishstock.io.folder import check_folder

    flags = {
        "--method": ("compare.methods", methods or None),
        "--curve": ("recruit.curve", curve),
        "--natural-mortality": ("biology.natural_mortality", natural_mortality),
        "--assessment-bootstrap": ("compare.assessment_bootstrap", assessment_bootstrap or None),
        "--seed": ("compare.seed", seed),
    }
    changes = overrides(assignments, flags) + overrides((), {"--seed": ("recruit.seed", seed)})
    if out is not None:
        check_folder(out)
    comparison, inputs = compare_sources(sources, variant, changes, jobs)

    def page() -> "Page":
        from fishstock.report.comparison import comparison_page

        return comparison_page(comparison)

    deliver(
        comparison,
        describe_comparison(comparison),
        lambda: {**inputs(), **fit_files(comparison)},
        page,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

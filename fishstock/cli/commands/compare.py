from typing import Annotated

from typer import Argument, Option

from fishstock.cli import advice_options, data_options, options
from fishstock.cli.output import Output

RANK = 51


def command(
    *,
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
    curve: advice_options.Curve,
    data: data_options.AgeData,
    changes: options.Changes,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Run every method that a stock's data allow, or take saved fits, and set them side by side."""
    from fishstock.cli.comparing import compare_sources

    flags = {
        **data.flags(),
        **curve.flags(),
        "--method": ("compare.methods", methods or None),
        "--assessment-bootstrap": (
            "compare.assessment_bootstrap",
            curve.assessment_bootstrap or None,
        ),
        "--seed": ("compare.seed", curve.seed),
    }
    comparison, inputs = compare_sources(sources, changes, flags, jobs)
    output.deliver(comparison, inputs=inputs)

from typing import Annotated

from typer import Option

from fishstock.cli import data_options, options
from fishstock.cli.output import Output

RANK = 29

Estimator = Annotated[
    str | None,
    Option(
        "--estimator",
        metavar="NAME",
        help="regression, chapman-robson or paloheimo. By default, all that the data allow.",
    ),
]
Ages = Annotated[str | None, Option("--ages", metavar="A-B", help="The fully recruited ages.")]
By = Annotated[
    str,
    Option(
        "--by", help="Across the ages of each year, or along each cohort.", metavar="year|cohort"
    ),
]
Weighted = Annotated[bool, Option("--weighted", help="Weight the regression by its first fit.")]
SampleSize = Annotated[
    float | None,
    Option("--sample-size", min=3, help="The fish aged each year, for Chapman-Robson."),
]
Index = Annotated[
    str | None, Option("--index", metavar="NAME", help="The fleet or index at age, for Paloheimo.")
]


def command(
    *,
    source: options.Source,
    estimator: Estimator = None,
    ages: Ages = None,
    by: By = "year",
    weighted: Weighted = False,
    sample_size: SampleSize = None,
    index: Index = None,
    data: data_options.AgeData,
    changes: options.Changes,
    output: Output,
) -> None:
    """Estimate total mortality from the decline of catch with age."""
    from fishstock.cli.sources import noted
    from fishstock.errors import InputError
    from fishstock.vpa.catch_curves import catch_curve

    project = changes.open(source, data.flags())
    with project.locating():
        try:
            found = catch_curve(
                project.stock,
                estimator=estimator,  # type: ignore[arg-type]
                ages=options.span(ages, "--ages"),
                by=by,  # type: ignore[arg-type]
                weighted=weighted,
                sample_size=sample_size,
                index=index,
            )
        except InputError as error:
            if len(error.key) != 1:
                raise
            flag = f"--{error.key[0]}".replace("_", "-")
            raise InputError(error.cause, origin=flag) from None
    output.deliver(noted(found, project.notes), details={"label": project.label})

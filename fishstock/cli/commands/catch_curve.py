from typing import Annotated

from typer import Option

from fishstock.cli import options, vpa_options

RANK = 29

Method = Annotated[
    str | None,
    Option(
        "--method",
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
    source: options.Source,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    natural_mortality: options.NaturalMortality = None,
    plus_group: vpa_options.PlusGroup = None,
    years: vpa_options.Years = None,
    method: Method = None,
    ages: Ages = None,
    by: By = "year",
    weighted: Weighted = False,
    sample_size: SampleSize = None,
    index: Index = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Estimate total mortality from the decline of catch with age."""
    from fishstock.cli.fitting import open_project, overrides
    from fishstock.cli.tabulating import deliver_table
    from fishstock.errors import InputError
    from fishstock.vpa.stock_curves import catch_curve

    flags = vpa_options.data_flags(natural_mortality, plus_group, None, years)
    project = open_project(source, variant, overrides(assignments, flags))
    with project.locating():
        try:
            found = catch_curve(
                project.stock,
                method=method,  # type: ignore[arg-type]
                ages=vpa_options.span(ages, "--ages"),
                by=by,  # type: ignore[arg-type]
                weighted=weighted,
                sample_size=sample_size,
                index=index,
            )
        except InputError as error:
            if len(error.key) != 1:
                raise
            raise InputError(error.cause, origin=f"--{error.key[0]}".replace("_", "-")) from None
    deliver_table(found, project, out=out, as_json=as_json, report=not no_report)

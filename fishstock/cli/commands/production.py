from typing import Annotated

from typer import Argument, Option

from fishstock.cli import options

RANK = 27


def command(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A data set, a project, saved results, or a CSV table of year, catch and indices.",
        ),
    ],
    model: Annotated[
        str | None, Option("--model", metavar="NAME", help="schaefer, fox or pella-tomlinson.")
    ] = None,
    initial_depletion: Annotated[
        str | None,
        Option("--initial-depletion", metavar="X", help="First biomass / K, or 'estimate'."),
    ] = None,
    variant: options.Variants = None,
    all_variants: options.AllVariants = False,
    assignments: options.Assignments = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Fit a Schaefer, Fox or Pella-Tomlinson production model."""
    from dataclasses import replace
    from pathlib import Path

    from fishstock import production
    from fishstock.cli.analyses import Source
    from fishstock.cli.fitting import assess, deliver, open_project, overrides
    from fishstock.cli.variants import assess_variants
    from fishstock.io.plain import is_table, read_catch_and_indices
    from fishstock.io.toml import parse_assignment

    depletion = initial_depletion and parse_assignment(f"x={initial_depletion}")[1]
    flags = {
        "--model": ("production.model", model),
        "--initial-depletion": ("production.initial_depletion", depletion),
    }
    changes, report = overrides(assignments, flags), not no_report
    if is_table(source):
        table = Source(source, ["production"], variant, changes)
        table.refuse_with_table({"--all-variants": all_variants})
        stock, notes = read_catch_and_indices(Path(source))
        with table.locating():
            result = production.fit(stock, table.settings["production"])
        result = replace(result, notes=(*notes, *result.notes))
        deliver(result, out=out, as_json=as_json, report=report)
    elif all_variants:
        assess_variants(
            "production",
            source,
            variant,
            changes,
            out=out,
            as_json=as_json,
            report=report,
            jobs=jobs,
        )
    else:
        project = open_project(source, variant, changes)
        assess("production", project, out=out, as_json=as_json, report=report)

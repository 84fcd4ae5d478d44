from typing import Annotated

from typer import Argument, Option

from fishstock.cli import bootstrapping, options, sampling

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
    bootstrap: bootstrapping.Bootstrap = None,
    scheme: bootstrapping.Scheme = None,
    mcmc: sampling.Mcmc = False,
    seed: options.Seed = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """Fit a Schaefer, Fox or Pella-Tomlinson production model."""
    from dataclasses import replace
    from pathlib import Path

    from fishstock import production
    from fishstock.cli.analyses import Source
    from fishstock.cli.fitting import deliver, overrides
    from fishstock.errors import InputError
    from fishstock.io.plain import is_table, read_catch_and_indices
    from fishstock.io.toml import parse_assignment

    depletion = initial_depletion and parse_assignment(f"x={initial_depletion}")[1]
    flags = {
        "--model": ("production.model", model),
        "--initial-depletion": ("production.initial_depletion", depletion),
    }
    changes, report = overrides(assignments, flags), not no_report
    repeats = bootstrapping.Repeats(bootstrap, scheme, seed, jobs, scheduler, checkpoint)
    if not is_table(source):
        run = sampling.run_sampling if mcmc else bootstrapping.run_assessment
        run(
            "production",
            source,
            variant,
            changes,
            repeats,
            all_variants=all_variants,
            out=out,
            as_json=as_json,
            report=report,
        )
        return
    if mcmc and bootstrap:
        raise InputError("cannot go with --bootstrap", origin="--mcmc")
    if scheme and not bootstrap:
        raise InputError("has no effect without --bootstrap N", origin="--scheme")
    table = Source(source, ["production", "mcmc"] if mcmc else ["production"], variant, changes)
    table.refuse_with_table({"--all-variants": all_variants})
    stock, notes = read_catch_and_indices(Path(source))
    with table.locating():
        result = production.fit(stock, table.settings["production"])
    result = replace(result, notes=(*notes, *result.notes))
    if mcmc:
        settings = table.settings["mcmc"]
        sampling.sample_and_deliver(
            lambda: result, settings, seed, out=out, as_json=as_json, report=report
        )
    else:
        deliver(
            bootstrapping.bootstrapped(result, repeats), out=out, as_json=as_json, report=report
        )

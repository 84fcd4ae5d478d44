from typing import Annotated

import typer
from typer import Option

from fishstock.cli import bootstrapping, options

RANK = 56

Methods = Annotated[
    list[str] | None,
    Option("--method", metavar="NAME", help="Refit each sample with this method. Repeatable."),
]
Truth = Annotated[
    str | None,
    Option(
        "--truth",
        metavar="NAME",
        help="A method whose fit is taken as true, or 'fishery' for the project's described one.",
    ),
]
Replicates = Annotated[int | None, Option("--replicates", min=2, help="The number of samples.")]
Stage = Annotated[
    str | None,
    Option(
        "--stage",
        metavar="a|b|c",
        help="a: fit each sample. b: also bootstrap the first fit. c: bootstrap every fit.",
    ),
]
Bootstrap = Annotated[
    int | None,
    Option(
        "--bootstrap", metavar="N", min=2, help="The refits of each bootstrap, at stage b or c."
    ),
]
Survey = Annotated[bool, Option("--survey", help="Add a survey at age to a described fishery.")]


def command(
    source: options.Source,
    method: Methods = None,
    truth: Truth = None,
    replicates: Replicates = None,
    stage: Stage = None,
    bootstrap: Bootstrap = None,
    scheme: bootstrapping.Scheme = None,
    survey: Survey = False,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    seed: options.Seed = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """Test methods on samples of a known truth, for bias, CV and coverage."""
    from fishstock.cli.fitting import finish, open_project, overrides
    from fishstock.cli.terminal import progress, warn
    from fishstock.diagnostics.simulate.running import resolved, simulate
    from fishstock.errors import InputError
    from fishstock.io.folder import check_folder, write_output
    from fishstock.io.results import json_text
    from fishstock.io.simulations import simulation_files, simulation_summary

    flags = {
        "--method": ("simulate.methods", method or None),
        "--truth": ("simulate.truth", truth),
        "--replicates": ("simulate.replicates", replicates),
        "--stage": ("simulate.stage", stage and stage.lower()),
        "--bootstrap": ("simulate.bootstrap", bootstrap),
        "--scheme": ("simulate.scheme", scheme and scheme.value),
        "--seed": ("simulate.seed", seed),
    }
    project = open_project(source, variant, overrides(assignments, flags))
    with project.locating():
        settings = resolved(project.settings("simulate"), project.methods)
    if settings.stage == "a" and (bootstrap or scheme):
        flag = "--bootstrap" if bootstrap else "--scheme"
        raise InputError("has no effect at stage a; add --stage b or --stage c", origin=flag)
    if survey:
        if settings.truth != "fishery":
            raise InputError("only applies to a described fishery", origin="--survey")
        settings = settings.changed({"fishery": {"survey": True}})
    if out is not None:
        check_folder(out)
    fits = settings.replicates * len(settings.methods)
    with project.locating(), progress("Fitting samples", fits) as advance:
        simulation = simulate(
            project.stock,
            settings,
            method_settings={name: project.settings(name) for name in project.methods},
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=checkpoint,
            on_done=advance,
        )
    if out is not None:
        files: dict[str, str | bytes] = dict(simulation_files(simulation))
        if not no_report:
            from fishstock.report.simulation import simulation_page

            files |= simulation_page(simulation).files()
        write_output(out, files)
    warn(simulation.notes)
    typer.echo(json_text(simulation_summary(simulation)).rstrip() if as_json else repr(simulation))
    finish(out, as_json=as_json, report=not no_report, converged=simulation.converged)

from typing import Annotated

from typer import Option

from fishstock.cli import future_options, options

RANK = 44


def command(
    source: options.Source,
    catch: Annotated[
        list[str] | None,
        Option(metavar="FLEET=A,B", help="Constant catches to try for a fleet. Repeatable."),
    ] = None,
    f: Annotated[
        list[str] | None,
        Option("--f", metavar="FLEET=A,B", help="Constant Fs to try for a fleet. Repeatable."),
    ] = None,
    years: future_options.Years = None,
    runs: future_options.Runs = None,
    sigma_r: options.SigmaR = None,
    parameter_draws: future_options.ParameterDraws = None,
    study: future_options.Study = None,
    model: future_options.Models = None,
    method: future_options.Method = None,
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
    """Project a fit under constant catches or F, with catch options."""
    from fishstock.advice.projection import project
    from fishstock.cli.futures import deliver, fleet_levels, open_study
    from fishstock.cli.terminal import stages

    flags = {
        "--years": ("years", years),
        "--runs": ("runs", runs),
        "--sigma-r": ("recruitment.sd", sigma_r),
        "--parameter-draws": ("parameter_draws", parameter_draws),
        "--model": ("use", model or None),
        "--method": ("method", method),
        "--seed": ("seed", seed),
    }
    levels = [*fleet_levels("catch", catch), *fleet_levels("f", f)]
    opened = open_study(
        "project", source, study, variant, assignments, flags, out=out, jobs=jobs, more=levels
    )
    with stages() as progress, opened.project.locating():
        projection = project(
            opened.fits,
            opened.settings,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    deliver(
        projection,
        opened,
        lambda: opened.files(opened.fits),
        out=out,
        as_json=as_json,
        report=not no_report,
    )

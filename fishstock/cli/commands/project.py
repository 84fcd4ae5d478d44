from typing import Annotated

from typer import Option

from fishstock.cli import future_options, options
from fishstock.cli.output import Output

RANK = 44


def command(
    *,
    source: options.Source,
    catch: Annotated[
        list[str] | None,
        Option(metavar="FLEET=A,B", help="Constant catches to try for a fleet. Repeatable."),
    ] = None,
    f: Annotated[
        list[str] | None,
        Option("--f", metavar="FLEET=A,B", help="Constant Fs to try for a fleet. Repeatable."),
    ] = None,
    future: future_options.Future,
    changes: options.Changes,
    output: Output,
    workers: options.Workers,
) -> None:
    """Project a fit under constant catches or F, with catch options."""
    from fishstock.advice.projection import project
    from fishstock.cli.futures import deliver, fleet_levels, open_study
    from fishstock.cli.terminal import stages

    levels = [*fleet_levels("catch", catch), *fleet_levels("f", f)]
    opened = open_study(
        "project", source, future.study, changes, future.flags(), jobs=workers.jobs, more=levels
    )
    with stages() as progress, opened.project.locating():
        projection = project(opened.fits, opened.settings, progress=progress, **vars(workers))
    deliver(projection, opened, lambda: opened.files(opened.fits), output)

from typing import Annotated

from typer import Option

from fishstock.cli import options
from fishstock.cli.output import Output

RANK = 50
_NAMES = "runs_test, retrospective, hindcast, leave_one_out, jitter, profile or self_test"


def command(
    *,
    source: options.Source,
    method: options.Method = None,
    only: Annotated[
        list[str] | None, Option("--only", metavar="NAME", help=f"Run {_NAMES}. Repeatable.")
    ] = None,
    skip: Annotated[
        list[str] | None, Option("--skip", metavar="NAME", help="Leave one out. Repeatable.")
    ] = None,
    peels: Annotated[int | None, Option("--peels", help="Years to take off; 5 by default.")] = None,
    jitters: Annotated[
        int | None, Option("--jitters", help="Random starts; 20 by default.")
    ] = None,
    profile: Annotated[
        list[str] | None,
        Option("--profile", metavar="PARAMETER", help="A parameter to profile. Repeatable."),
    ] = None,
    simulations: Annotated[
        int | None, Option("--simulations", help="Data sets of the self-test; 100 by default.")
    ] = None,
    seed: options.Seed = None,
    changes: options.Changes,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Judge a fit: residuals, peels, hindcasts, jitter, profiles and a self-test."""
    from fishstock.cli.diagnosing import judge

    flags = {
        "--only": ("diagnose.only", only or None),
        "--skip": ("diagnose.skip", skip or None),
        "--peels": ("diagnose.peels", peels),
        "--jitters": ("diagnose.jitters", jitters),
        "--profile": ("diagnose.profiles", profile or None),
        "--simulations": ("diagnose.simulations", simulations),
        "--seed": ("diagnose.seed", seed),
    }
    judge(source, method, changes, flags, output, jobs)

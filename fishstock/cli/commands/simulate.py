from typing import Annotated

from typer import Option

from fishstock.cli import options
from fishstock.cli.output import Output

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
    *,
    source: options.Source,
    method: Methods = None,
    truth: Truth = None,
    replicates: Replicates = None,
    stage: Stage = None,
    bootstrap: Bootstrap = None,
    scheme: options.Scheme = None,
    survey: Survey = False,
    seed: options.Seed = None,
    changes: options.Changes,
    output: Output,
    workers: options.Workers,
) -> None:
    """Test methods on samples of a known truth, for bias, CV and coverage."""
    from fishstock.cli.sources import noted
    from fishstock.cli.terminal import stages
    from fishstock.diagnostics.simulate.running import resolved, simulate
    from fishstock.errors import InputError

    flags = {
        "--method": ("simulate.methods", method or None),
        "--truth": ("simulate.truth", truth),
        "--replicates": ("simulate.replicates", replicates),
        "--stage": ("simulate.stage", stage and stage.lower()),
        "--bootstrap": ("simulate.bootstrap", bootstrap),
        "--scheme": ("simulate.scheme", scheme and scheme.value),
        "--seed": ("simulate.seed", seed),
    }
    project = changes.open(source, flags)
    with project.locating():
        settings = resolved(project.settings("simulate"), project.methods)
    if settings.stage == "a" and (bootstrap or scheme):
        flag = "--bootstrap" if bootstrap else "--scheme"
        raise InputError("has no effect at stage a; add --stage b or --stage c", origin=flag)
    if survey:
        if settings.truth != "fishery":
            raise InputError("only applies to a described fishery", origin="--survey")
        settings = settings.changed({"fishery": {"survey": True}})
    with project.locating(), stages() as progress:
        simulation = simulate(
            project.stock,
            settings,
            method_settings={name: project.settings(name) for name in project.methods},
            progress=progress,
            **vars(workers),
        )
    output.deliver(noted(simulation, project.notes))

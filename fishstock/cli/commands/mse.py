from typing import Annotated

from typer import Option

from fishstock.cli import future_options, options
from fishstock.cli.output import Output

RANK = 46


def command(
    *,
    source: options.Source,
    rule: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Run this rule of the project file. Repeatable."),
    ] = None,
    rule_file: future_options.RuleFile = None,
    tune: Annotated[
        bool, Option("--tune", help="Tune the rules for the largest catch at the target risk.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=LOW:HIGH", help="Tune this parameter of --rule-file. Repeatable."),
    ] = None,
    target_risk: Annotated[
        float | None, Option(help="The share of K that the lower percentile must stay above.")
    ] = None,
    trials: Annotated[
        bool, Option("--trials", help="Run the chosen rule through the robustness trials.")
    ] = False,
    future: future_options.Future,
    changes: options.Changes,
    output: Output,
    workers: options.Workers,
) -> None:
    """Evaluate and tune harvest rules in a closed loop."""
    from fishstock.advice.mse import evaluate
    from fishstock.cli.futures import deliver, open_study, rule_from_file
    from fishstock.cli.terminal import stages
    from fishstock.errors import InputError

    if vary and not (rule_file and tune):
        raise InputError("only applies with --rule-file and --tune", origin="--vary")
    if rule_file and tune and not (vary or rule):
        raise InputError("needs --vary NAME=LOW:HIGH to tune a --rule-file", origin="--tune")
    flags = future.flags() | {
        "--rule": ("candidates", rule or None),
        "--target-risk": ("target_risk", target_risk),
    }
    opened = open_study("mse", source, future.study, changes, flags, jobs=workers.jobs)
    settings, rules = opened.settings, None
    if rule_file:
        name, own = rule_from_file(rule_file, vary)
        if name in (rule or ()):
            raise InputError(f"the function is called '{name}', as is a --rule", origin=rule_file)
        rules = {name: own, **{other: settings.library[other] for other in rule or ()}}
        settings = settings.model_copy(update={"chosen": None})
    with stages() as progress, opened.project.locating():
        tried = opened.trials if trials else None
        evaluation = evaluate(
            opened.fits,
            settings,
            rules=rules,
            tune=tune,
            trials=tried,
            progress=progress,
            **vars(workers),
        )
    # The folder is a project of the rules as they were judged, so that `advise` applies those.
    judged = {
        n: r for n, r in evaluation.rules.items() if n in settings.rules and r.kind != "custom"
    }
    kept: dict[str, object] = {"rules": {**settings.rules, **judged}}
    if not rule_file:
        kept["chosen"] = evaluation.chosen
    opened.settings = opened.settings.model_copy(update=kept)
    deliver(evaluation, opened, lambda: opened.files(opened.fits, tried), output)

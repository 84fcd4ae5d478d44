"""What ``project``, ``mse`` and ``advise`` share: open the study, then print, save and exit."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fishstock.advice.conditions import ALL_FLEETS
from fishstock.advice.rules import Custom
from fishstock.advice.rules.files import FileFunction, load_rule
from fishstock.cli.options import Changes, Flags
from fishstock.cli.output import Output
from fishstock.errors import InputError
from fishstock.io.layers import Override
from fishstock.io.project import INPUTS, find_project
from fishstock.io.saved.outlooks import Outcome
from fishstock.io.studies import Study, Table


def open_study(
    table: Table,
    source: str,
    name: str | None,
    changes: Changes,
    flags: Flags,
    *,
    jobs: int = 1,
    more: Sequence[Override] = (),
) -> Study:
    """``flags`` give keys within the table. They come after ``--set``, and ``more`` comes last."""
    keyed = {flag: (f"{table}.{key}", value) for flag, (key, value) in flags.items()}
    overrides = [*changes.overrides(keyed), *more]
    return Study(find_project(source), table, name, changes.variants, overrides, jobs)


def fleet_levels(control: str, texts: Sequence[str] | None) -> list[Override]:
    """The changes of ``--catch`` or ``--f``, each given as FLEET=LEVEL,LEVEL."""
    changes = []
    for text in texts or ():
        origin, (fleet, _, levels) = f"--{control} {text}", text.rpartition("=")
        try:
            values = [float(level) for level in levels.split(",")]
        except ValueError:
            values = []
        if not fleet or not values:
            raise InputError(
                "write it as FLEET=NUMBER or FLEET=NUMBER,NUMBER. FLEET is one that 'fishstock "
                f"check' lists or, if it lists none, {ALL_FLEETS}",
                origin=origin,
            )
        plan = {fleet: {control: values, "control": control}}
        changes.append(Override("project.fleets", plan, origin))
    return changes


def rule_from_file(text: str, bounds: Sequence[str] | None = None) -> tuple[str, Custom]:
    """The name and the rule of ``--rule-file``, with the bounds of any ``--vary``."""
    path, _, function = text.rpartition(":")
    if not path or not function.isidentifier():
        raise InputError("write it as FILE.py:FUNCTION", origin=f"--rule-file {text}")
    rule, tune = load_rule(path, function), {}
    for given in bounds or ():
        name, _, span = given.partition("=")
        try:
            tune[name] = tuple(map(float, span.split(":")))
            if len(tune[name]) != 2:
                raise ValueError
        except ValueError:
            raise InputError("write it as NAME=LOW:HIGH", origin=f"--vary {given}") from None
        try:
            rule = Custom.parse({"function": rule.function, "tune": tune})
        except InputError as error:
            raise InputError(error.cause, origin=f"--vary {given}") from None
    return function, rule


def deliver(
    outcome: Outcome, study: Study, inputs: Callable[[], dict[str, str]], output: Output
) -> None:
    """A rule from a file is saved with the inputs."""
    sources = {
        f"{INPUTS}/rule.py": rule.function.source
        for rule in getattr(outcome, "rules", {}).values()
        if isinstance(rule, Custom) and isinstance(rule.function, FileFunction)
    }
    output.deliver(outcome, inputs=lambda: inputs() | sources, credit=study.project.stock.source)

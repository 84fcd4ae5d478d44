"""The options that ``project``, ``mse`` and ``advise`` share."""

from __future__ import annotations

from typing import Annotated

from typer import Option

Study = Annotated[
    str | None, Option("--study", metavar="NAME", help="Run a named study of the project file.")
]
Method = Annotated[
    str | None, Option("--method", metavar="NAME", help="The assessment method to fit.")
]
Models = Annotated[
    list[str] | None,
    Option("--model", metavar="NAME", help="Use this model, variant or 'base'. Repeatable."),
]
Years = Annotated[int | None, Option("--years", help="How many years to project.")]
Runs = Annotated[int | None, Option("--runs", help="How many runs of each model.")]
ParameterDraws = Annotated[
    int | None,
    Option("--parameter-draws", metavar="N", help="Add the fit's uncertainty, with N draws."),
]
RuleFile = Annotated[
    str | None,
    Option(
        "--rule-file",
        metavar="FILE.py:FUNCTION",
        help="Run this Python file, and use its function as a rule.",
    ),
]

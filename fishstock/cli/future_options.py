"""The options that ``project``, ``mse`` and ``advise`` share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from fishstock.cli.options import Flags, Method, Seed, SigmaR

Study = Annotated[
    str | None, Option("--study", metavar="NAME", help="Run a named study of the project file.")
]
RuleFile = Annotated[
    str | None,
    Option(
        "--rule-file",
        metavar="FILE.py:FUNCTION",
        help="Run this Python file, and use its function as a rule.",
    ),
]


@dataclass(frozen=True)
class Future:
    """Which models are run forwards, how far and how often."""

    horizon: Annotated[
        int | None, Option("--horizon", metavar="N", help="How many years to project.")
    ] = None
    runs: Annotated[
        int | None, Option("--runs", metavar="N", help="How many runs of each model.")
    ] = None
    sigma_r: SigmaR = None
    parameter_draws: Annotated[
        int | None,
        Option("--parameter-draws", metavar="N", help="Add the fit's uncertainty, with N draws."),
    ] = None
    study: Study = None
    models: Annotated[
        list[str] | None,
        Option("--model", metavar="NAME", help="Use this model, variant or 'base'. Repeatable."),
    ] = None
    method: Method = None
    seed: Seed = None

    def flags(self) -> Flags:
        """The keys are those within the command's table."""
        return {
            "--horizon": ("years", self.horizon),
            "--runs": ("runs", self.runs),
            "--sigma-r": ("recruitment.sigma_r", self.sigma_r),
            "--parameter-draws": ("parameter_draws", self.parameter_draws),
            "--model": ("use", self.models or None),
            "--method": ("method", self.method),
            "--seed": ("seed", self.seed),
        }

"""The options that ``recruit``, ``refpoints`` and ``compare`` share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from fishstock.cli.options import Flags, Seed

FitOrTable = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A folder of saved results, a data set or project to fit first, or a table.",
    ),
]
AssessmentBootstrap = Annotated[
    int,
    Option(
        "--assessment-bootstrap",
        metavar="N",
        min=0,
        help="Refit the assessment to N sets of resampled data, and carry those through too.",
    ),
]


@dataclass(frozen=True)
class Curve:
    """How the stock-recruit curve is fitted."""

    curve: Annotated[
        str | None,
        Option(
            "--curve",
            metavar="NAME",
            help="ricker, beverton-holt, deriso-schnute, shepherd, hockey-stick or best.",
        ),
    ] = None
    estimator: Annotated[
        str | None,
        Option(
            "--estimator",
            metavar="NAME",
            help="least-squares, ludwig-walters or errors-in-variables.",
        ),
    ] = None
    bootstrap: Annotated[
        int | None, Option("--bootstrap", metavar="N", help="Resamples of the stock-recruit pairs.")
    ] = None
    assessment_bootstrap: AssessmentBootstrap = 0
    seed: Seed = None

    def flags(self) -> Flags:
        return {
            "--curve": ("recruit.curve", self.curve),
            "--estimator": ("recruit.estimator", self.estimator),
            "--bootstrap": ("recruit.bootstrap", self.bootstrap),
            f"--seed {self.seed}": ("recruit.seed", self.seed),
        }

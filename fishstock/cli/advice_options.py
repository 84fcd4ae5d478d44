"""The options that recruit, refpoints and compare share."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option

FitOrTable = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A folder of saved results, a data set or project to fit first, or a CSV table.",
    ),
]
Method = Annotated[
    str | None,
    Option("--method", metavar="NAME", help="How to fit a project. By default, its file's first."),
]
Curve = Annotated[
    str | None,
    Option(
        "--curve",
        metavar="NAME",
        help="ricker, beverton-holt, deriso-schnute, shepherd, hockey-stick or best.",
    ),
]
Estimator = Annotated[
    str | None,
    Option(
        "--estimator", metavar="NAME", help="least-squares, ludwig-walters or errors-in-variables."
    ),
]
Resamples = Annotated[
    int | None, Option("--bootstrap", metavar="N", help="Resamples of the stock-recruit pairs.")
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

"""``--bootstrap N``, for any assessment command. Nothing heavy is imported until it runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishstock.cli.terminal import progress, warn
from fishstock.errors import InputError

if TYPE_CHECKING:
    from fishstock.estimation.result import Result
    from fishstock.io.layers import Override


class SchemeName(StrEnum):
    mixed = "mixed"
    parametric = "parametric"
    residual = "residual"


Bootstrap = Annotated[
    int | None,
    Option("--bootstrap", metavar="N", min=2, help="Refit to N resampled data sets."),
]
Scheme = Annotated[
    SchemeName | None,
    Option(
        "--scheme",
        help="How the bootstrap draws data. mixed (the default): resampled residuals, with "
        "multinomial ages. parametric: all from the fitted distributions. residual: the ages' "
        "residuals too.",
    ),
]


@dataclass(frozen=True)
class Repeats:
    """The options that say how often, and where, a command refits."""

    bootstrap: int | None = None
    scheme: SchemeName | None = None
    seed: int | None = None
    jobs: int = 1
    scheduler: str | None = None
    checkpoint: Path | None = None


def run_assessment(
    method: str,
    source: str,
    variants: Sequence[str] | None,
    changes: Sequence[Override],
    repeats: Repeats,
    *,
    all_variants: bool,
    out: Path | None,
    as_json: bool,
    report: bool,
) -> None:
    """All that an assessment command does once it has turned its flags into ``changes``."""
    from fishstock.cli.fitting import deliver, open_project
    from fishstock.cli.variants import assess_variants
    from fishstock.io.folder import check_folder

    if repeats.bootstrap is None and repeats.scheme is not None:
        raise InputError("has no effect without --bootstrap N", origin="--scheme")
    if all_variants:
        if repeats.bootstrap is not None:
            raise InputError(
                "cannot go with --all-variants; choose one with --variant", origin="--bootstrap"
            )
        assess_variants(
            method,
            source,
            variants,
            changes,
            out=out,
            as_json=as_json,
            report=report,
            jobs=repeats.jobs,
            scheduler=repeats.scheduler,
            checkpoint=repeats.checkpoint,
        )
        return
    project = open_project(source, variants, changes)
    if out is not None:
        check_folder(out)
    deliver(bootstrapped(project.fit(method), repeats), out=out, as_json=as_json, report=report)


def bootstrapped(result: Result, repeats: Repeats) -> Result:
    """The result with its bootstrap, if one was asked for and the fit can bear it."""
    if repeats.bootstrap is None:
        return result
    if not result.converged:
        warn(["The bootstrap was not run, because the fit failed its checks."])
        return result
    from fishstock.diagnostics.bootstrap import bootstrap

    with progress("Bootstrap", repeats.bootstrap) as advance:
        return bootstrap(
            result,
            replicates=repeats.bootstrap,
            scheme=(repeats.scheme or SchemeName.mixed).value,
            seed=repeats.seed or 0,
            jobs=repeats.jobs,
            scheduler=repeats.scheduler,
            checkpoint=repeats.checkpoint,
            on_done=advance,
        )

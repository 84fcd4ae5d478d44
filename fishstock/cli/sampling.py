"""``--mcmc``, for the methods that have a posterior. Nothing heavy is imported until it runs."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishstock.cli.bootstrapping import Repeats
from fishstock.cli.terminal import stages, warn
from fishstock.errors import InputError

if TYPE_CHECKING:
    from fishstock.diagnostics.posterior import Settings
    from fishstock.estimation.result import Result
    from fishstock.io.layers import Override

Mcmc = Annotated[
    bool,
    typer.Option("--mcmc", help="Also sample the posterior, as the project's [mcmc] table says."),
]


def run_sampling(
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
    """Fit, sample and deliver. The arguments are those of ``bootstrapping.run_assessment``."""
    from fishstock.cli.fitting import open_project

    others = {
        "--all-variants": all_variants,
        "--bootstrap": repeats.bootstrap,
        "--scheme": repeats.scheme,
        "--scheduler": repeats.scheduler,
        "--checkpoint": repeats.checkpoint,
    }
    for flag in filter(others.get, others):
        raise InputError(f"cannot go with {flag}", origin="--mcmc")
    project = open_project(source, variants, changes)
    fit, settings = partial(project.fit, method), project.settings("mcmc")
    sample_and_deliver(fit, settings, repeats.seed, out=out, as_json=as_json, report=report)


def sample_and_deliver(
    fit: Callable[[], Result],
    settings: Settings,
    seed: int | None,
    *,
    out: Path | None,
    as_json: bool,
    report: bool,
) -> None:
    """Save and print a fit with its posterior, and exit with 3 if either failed a check."""
    from fishstock.cli.fitting import finish
    from fishstock.diagnostics.posterior import sample_posterior
    from fishstock.estimation.draws import posterior_table
    from fishstock.estimation.nuts import extra
    from fishstock.estimation.summary import as_text, check_lines
    from fishstock.io.folder import check_folder
    from fishstock.io.results import json_text, summary

    if seed is not None:
        settings = settings.changed({"seed": seed})
    if out is not None:
        check_folder(out)
    extra("nutpie")
    with stages() as show:
        result = fit()
        show(f"Sampling {settings.chains} chains", 0.0)
        result = sample_posterior(result, settings)
    if out is not None:
        _save(result, out, settings.seed, report=report)
    warn([*result.notes, *check_lines(result.checks)])
    if as_json:
        typer.echo(json_text({**summary(result), "seed": settings.seed}).rstrip())
    else:
        typer.echo(as_text(result, checks=False))
        typer.echo(f"\nPosterior, from {settings.chains} chains of {settings.draws} draws")
        typer.echo(posterior_table(result).to_string(col_space=8))
    finish(out, as_json=as_json, report=report, converged=result.converged)


def _save(result: Result, out: Path, seed: int, *, report: bool) -> None:
    from fishstock.diagnostics.posterior.export import netcdf
    from fishstock.io.folder import write_output
    from fishstock.io.results import SUMMARY, json_text, result_files

    files: dict[str, str | bytes] = {**result_files(result), "posterior.nc": netcdf(result)}
    files[SUMMARY] = json_text({**json.loads(files[SUMMARY]), "seed": seed})
    if report:
        from fishstock.report.assessment import assessment_page

        files |= assessment_page(result).files()
    write_output(out, files)

"""All that an assessment command does once it has turned its own options into flags."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fishstock.cli.options import Changes, Flags, Resampling, Workers
from fishstock.cli.output import Output
from fishstock.cli.terminal import stages, warn
from fishstock.errors import InputError

if TYPE_CHECKING:
    from fishstock.estimation.result import Result
    from fishstock.io.project import Project

# A saved fit keeps these settings, so that a later command on it does as it would on the project.
_KEPT = ("recruit", "refpoints", "diagnose", "mcmc")


def assess(
    method: str,
    source: str,
    changes: Changes,
    flags: Flags,
    output: Output,
    workers: Workers,
    resampling: Resampling | None = None,
    *,
    all_variants: bool = False,
    mcmc: bool = False,
) -> None:
    from fishstock.estimation.draws import posterior_table
    from fishstock.io.saved.common import input_files

    resampling = resampling or Resampling()
    if all_variants and resampling.bootstrap:
        cause = "cannot go with --all-variants; choose one with --variant"
        raise InputError(cause, origin="--bootstrap")
    if mcmc:
        others = {
            "--all-variants": all_variants,
            "--bootstrap": resampling.bootstrap,
            "--scheduler": workers.scheduler,
            "--checkpoint": workers.checkpoint,
        }
        for flag in filter(others.get, others):
            raise InputError(f"cannot go with {flag}", origin="--mcmc")
        flags = {**flags, "--seed": ("mcmc.seed", resampling.seed)}
    if all_variants:
        from fishstock.cli.variants import assess_variants

        assess_variants(method, source, changes, flags, output, workers)
        return
    project = changes.open(source, flags)
    given = project.tables()
    kept = {name: project.settings(name) for name in _KEPT if name in given}
    text = None
    if mcmc:
        result, run = _sampled(project, method), project.settings("mcmc")
        text = (
            f"{result.as_text(checks=False)}\n\nPosterior, from {run.chains} chains of "
            f"{run.draws} draws\n{posterior_table(result).to_string(col_space=8)}"
        )
    else:
        result = _bootstrapped(project.fit(method), resampling, workers)
    output.deliver(
        result,
        inputs=lambda: input_files(result.stock, {method: result.settings, **kept}),
        text=text,
    )


def _sampled(project: Project, method: str) -> Result:
    from fishstock.diagnostics.posterior import sample_posterior
    from fishstock.estimation.nuts import extra

    settings = project.settings("mcmc")
    extra("nutpie")
    with stages() as show:
        result = project.fit(method)
        show(f"Sampling {settings.chains} chains", 0.0)
        return sample_posterior(result, settings)


def _bootstrapped(result: Result, resampling: Resampling, workers: Workers) -> Result:
    """The result with its bootstrap, if one was asked for and the fit can bear it."""
    if resampling.bootstrap is None:
        return result
    if not result.converged:
        warn(["The bootstrap was not run, because the fit failed its checks."])
        return result
    from fishstock.diagnostics.bootstrap import bootstrap

    with stages() as progress:
        return bootstrap(
            result,
            replicates=resampling.bootstrap,
            scheme=resampling.scheme.value if resampling.scheme else "mixed",
            seed=resampling.seed or 0,
            progress=progress,
            **vars(workers),
        )

from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishstock.cli import advice_options, options

if TYPE_CHECKING:
    from fishstock.report.page import Page

RANK = 40


def command(
    source: advice_options.FitOrTable,
    method: advice_options.Method = None,
    curve: advice_options.Curve = None,
    estimator: advice_options.Estimator = None,
    errors: Annotated[
        str | None, Option("--errors", metavar="NAME", help="lognormal or ar1.")
    ] = None,
    steepness: options.Steepness = None,
    recruit_age: Annotated[
        int | None, Option("--recruit-age", help="Years from spawning to recruitment, in a table.")
    ] = None,
    bootstrap: advice_options.Resamples = None,
    assessment_bootstrap: advice_options.AssessmentBootstrap = 0,
    trials: Annotated[
        bool, Option("--trials", help="Test the estimators on data simulated from the fit.")
    ] = False,
    seed: options.Seed = None,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Fit stock-recruit curves to an assessment, or to a table of year, ssb and recruits."""
    from dataclasses import replace
    from functools import partial
    from pathlib import Path

    from fishstock import recruitment
    from fishstock.advice.refpoints import msy_under
    from fishstock.cli.analyses import Source, deliver, from_table, resampled
    from fishstock.cli.fitting import overrides
    from fishstock.io.analyses import describe_recruit
    from fishstock.io.folder import check_folder
    from fishstock.io.plain import read_pairs
    from fishstock.recruitment.trials import trials_of

    flags = {
        "--curve": ("recruit.curve", curve),
        "--estimator": ("recruit.estimator", estimator),
        "--errors": ("recruit.errors", errors),
        "--steepness": ("recruit.steepness", steepness),
        "--recruit-age": ("recruit.recruit_age", recruit_age),
        "--bootstrap": ("recruit.bootstrap", bootstrap),
        "--seed": ("recruit.seed", seed),
    }
    if out is not None:
        check_folder(out)
    opened = Source(source, ["recruit", "refpoints"], variant, overrides(assignments, flags))
    settings, result, pairs = opened.settings["recruit"], None, None
    if opened.is_table:
        opened.refuse_with_table(
            {"--method": method, "--assessment-bootstrap": assessment_bootstrap}
        )
        pairs, notes = read_pairs(Path(source))
        with opened.locating():
            fit = from_table(recruitment.fit(pairs, settings), opened, notes)
    else:
        result = resampled(opened.fit(method), assessment_bootstrap, settings.seed, jobs)
        with opened.locating():
            fit = recruitment.fit(result, settings)
    if trials:
        points = opened.settings["refpoints"]
        msy = partial(msy_under, source=result, settings=points) if result else None
        with opened.locating():
            fit = replace(fit, trials=trials_of(fit, msy))

    def page() -> "Page":
        from fishstock.report.advice import recruit_page

        return recruit_page(fit, result.stock.source if result else "")

    summary, tables = describe_recruit(fit)
    deliver(
        fit,
        (summary | {"assessment_bootstrap": assessment_bootstrap}, tables),
        lambda: opened.inputs(result, pairs=pairs),
        page,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

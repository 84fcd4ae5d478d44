from typing import Annotated

from typer import Option

from fishstock.cli import advice_options, options
from fishstock.cli.output import Output

RANK = 40


def command(
    *,
    source: advice_options.FitOrTable,
    method: options.Method = None,
    errors: Annotated[
        str | None, Option("--errors", metavar="NAME", help="lognormal or ar1.")
    ] = None,
    steepness: options.Steepness = None,
    recruit_age: Annotated[
        int | None, Option("--recruit-age", help="Years from spawning to recruitment, in a table.")
    ] = None,
    trials: Annotated[
        bool, Option("--trials", help="Test the estimators on data simulated from the fit.")
    ] = False,
    curve: advice_options.Curve,
    changes: options.Changes,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Fit stock-recruit curves to an assessment, or to a table of year, ssb and recruits."""
    from dataclasses import replace
    from functools import partial
    from pathlib import Path

    from fishstock import recruitment
    from fishstock.advice.refpoints import msy_under
    from fishstock.cli.sources import Source
    from fishstock.io.plain import read_pairs
    from fishstock.recruitment.trials import trials_of

    flags = curve.flags() | {
        "--errors": ("recruit.errors", errors),
        "--steepness": ("recruit.steepness", steepness),
        "--recruit-age": ("recruit.recruit_age", recruit_age),
    }
    opened = Source(source, ["recruit", "refpoints"], changes, flags)
    settings = opened.settings["recruit"]
    result = opened.assessment(method, curve.assessment_bootstrap, settings.seed, jobs)
    pairs, notes = (None, []) if result else read_pairs(Path(source))
    with opened.locating():
        basis = result or pairs
        assert basis is not None
        fit = opened.titled(recruitment.fit(basis, settings), notes)
        if trials:
            points = opened.settings["refpoints"]
            msy = partial(msy_under, source=result, settings=points) if result else None
            fit = replace(fit, trials=trials_of(fit, msy))
    output.deliver(
        fit,
        inputs=lambda: opened.inputs(result, pairs=pairs),
        credit=result.stock.source if result else "",
        details={"assessment_bootstrap": curve.assessment_bootstrap},
    )

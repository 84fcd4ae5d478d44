from pathlib import Path
from typing import Annotated

from typer import Option

from fishstock.cli import advice_options, options
from fishstock.cli.output import Output

RANK = 41


def command(
    *,
    source: advice_options.FitOrTable,
    method: options.Method = None,
    pairs: Annotated[
        Path | None,
        Option(
            "--pairs", metavar="FILE", help="Fit the curve to this table of year, ssb, recruits."
        ),
    ] = None,
    spr: Annotated[
        list[float] | None,
        Option("--spr", metavar="SHARE", help="Find F at this SPR, such as 0.35. Repeatable."),
    ] = None,
    risk: Annotated[
        float | None, Option("--risk", metavar="SHARE", help="The risk to find the catch for.")
    ] = None,
    sigma_r: options.SigmaR = None,
    curve: advice_options.Curve,
    changes: options.Changes,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Find F0.1, MSY and other reference points, and the risk of constant catches."""
    from fishstock.advice import refpoints
    from fishstock.cli.sources import Source
    from fishstock.io.plain import read_by_age, read_pairs

    # Asking for a kind of curve is asking for a fit, even where there is a curve already.
    fitted = "fit" if curve.curve or curve.estimator or pairs else None
    flags = curve.flags() | {
        "--curve, --estimator or --pairs": ("refpoints.recruitment", fitted),
        "--spr": ("refpoints.spr", spr or None),
        "--risk": ("refpoints.risk.level", risk),
        "--sigma-r": ("refpoints.risk.sigma_r", sigma_r),
        "--seed": ("refpoints.seed", curve.seed),
    }
    opened = Source(source, ["recruit", "refpoints"], changes, flags)
    settings, ages = opened.settings["refpoints"], None
    series, notes = read_pairs(pairs) if pairs else (None, [])
    result = opened.assessment(method, curve.assessment_bootstrap, settings.seed, jobs)
    if result is None:
        ages, plus_group, passed_over = read_by_age(Path(source))
        notes += passed_over
        if settings.plus_group is None:
            settings = opened.settings["refpoints"] = settings.changed({"plus_group": plus_group})
    with opened.locating():
        basis = result or ages
        assert basis is not None
        points = refpoints.calculate(
            basis, settings, recruit=opened.settings["recruit"], pairs=series
        )
    output.deliver(
        opened.titled(points, notes),
        inputs=lambda: opened.inputs(result, ages=ages, pairs=series),
        credit=result.stock.source if result else "",
        details={"assessment_bootstrap": curve.assessment_bootstrap},
    )

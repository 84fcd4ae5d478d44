from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fishstock.cli import advice_options, options

if TYPE_CHECKING:
    from fishstock.report.page import Page

RANK = 41


def command(
    source: advice_options.FitOrTable,
    method: advice_options.Method = None,
    pairs: Annotated[
        Path | None,
        Option(
            "--pairs", metavar="FILE", help="Fit the curve to this table of year, ssb, recruits."
        ),
    ] = None,
    curve: advice_options.Curve = None,
    estimator: advice_options.Estimator = None,
    spr: Annotated[
        list[float] | None,
        Option("--spr", metavar="SHARE", help="Find F at this SPR, such as 0.35. Repeatable."),
    ] = None,
    risk: Annotated[
        float | None, Option("--risk", metavar="SHARE", help="The risk to find the catch for.")
    ] = None,
    sigma_r: options.SigmaR = None,
    bootstrap: advice_options.Resamples = None,
    assessment_bootstrap: advice_options.AssessmentBootstrap = 0,
    seed: options.Seed = None,
    variant: options.Variants = None,
    assignments: options.Assignments = None,
    out: options.Out = None,
    as_json: options.Json = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = 1,
) -> None:
    """Find F0.1, MSY and other reference points, and the risk of constant catches."""
    from fishstock.advice import refpoints
    from fishstock.cli.analyses import Source, deliver, from_table, resampled
    from fishstock.cli.fitting import overrides
    from fishstock.io.analyses import describe_refpoints
    from fishstock.io.folder import check_folder
    from fishstock.io.plain import read_by_age, read_pairs

    # Asking for a kind of curve is asking for a fit, even where there is a curve already.
    fitted = "fit" if curve or estimator or pairs else None
    flags = {
        "--curve": ("recruit.curve", curve),
        "--estimator": ("recruit.estimator", estimator),
        "--curve, --estimator or --pairs": ("refpoints.recruitment", fitted),
        "--spr": ("refpoints.spr", spr or None),
        "--risk": ("refpoints.risk.level", risk),
        "--sigma-r": ("refpoints.risk.sigma_r", sigma_r),
        "--bootstrap": ("recruit.bootstrap", bootstrap),
        "--seed": ("refpoints.seed", seed),
    }
    changes = overrides(assignments, flags) + overrides((), {"--seed": ("recruit.seed", seed)})
    if out is not None:
        check_folder(out)
    opened = Source(source, ["recruit", "refpoints"], variant, changes)
    settings, result, ages = opened.settings["refpoints"], None, None
    series, notes = read_pairs(pairs) if pairs else (None, [])
    if opened.is_table:
        opened.refuse_with_table(
            {"--method": method, "--assessment-bootstrap": assessment_bootstrap}
        )
        ages, plus_group, passed_over = read_by_age(Path(source))
        notes += passed_over
        if settings.plus_group is None:
            settings = opened.settings["refpoints"] = settings.changed({"plus_group": plus_group})
    else:
        result = resampled(opened.fit(method), assessment_bootstrap, settings.seed, jobs)
    with opened.locating():
        basis = result if ages is None else ages
        assert basis is not None
        points = refpoints.calculate(
            basis, settings, recruit=opened.settings["recruit"], pairs=series
        )
    points = from_table(points, opened, notes)

    def page() -> "Page":
        from fishstock.report.advice import refpoints_page

        return refpoints_page(points, result.stock.source if result else "")

    summary, tables = describe_refpoints(points)
    deliver(
        points,
        (summary | {"assessment_bootstrap": assessment_bootstrap}, tables),
        lambda: opened.inputs(result, ages=ages, pairs=series),
        page,
        out=out,
        as_json=as_json,
        report=not no_report,
    )

"""The posterior, beside the fit."""

from __future__ import annotations

from collections.abc import Iterator

from fishstock.estimation.draws import CHECKS, posterior_table
from fishstock.estimation.result import Result
from fishstock.report.page import Picture, Section, Table


def sections(result: Result) -> Iterator[Section]:
    if "posterior_summary" not in result.tables:
        return
    from fishstock.plots.posterior import posterior_chains, posterior_series

    (run,) = result.tables["posterior_run"].to_dict("records")
    yield Section(
        "Posterior",
        [
            f"{run['chains']} chains of {run['draws']} draws by NUTS, with seed {run['seed']}. "
            "The rest of this page describes the fit, which is a mode and not a median.",
            tuple(check for check in result.checks if check.name in CHECKS),
            Table(posterior_table(result), "Estimates. ESS is the effective sample size."),
            Picture("posterior", posterior_series(result), "The posterior and the fit."),
            Picture("chains", posterior_chains(result), "Chains that agree cannot be told apart."),
            Table(
                posterior_table(result, parameters=True),
                "Parameters and their priors, each within its bounds. A penalty in the "
                "objective, such as that on recruitment residuals, acts as a further prior.",
                folded=True,
            ),
        ],
    )

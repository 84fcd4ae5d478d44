"""Figures of a sampled posterior."""

from __future__ import annotations

from matplotlib.figure import Figure

from fishstock.estimation.quantities import HEADLINE, label
from fishstock.estimation.result import Result
from fishstock.estimation.summary import final_year
from fishstock.plots import style


@style.styled
def posterior_series(result: Result) -> Figure:
    """The posterior of biomass and F through time, over the fit and its interval."""
    figure, axes = style.panels(2, height=2.8, sharex=True)
    table = result.timeseries
    for panel, name in zip(axes, ("ssb", "f"), strict=True):
        style.line_with_interval(panel, table, name, "Fit")
        median, lower, upper = (
            table[f"{name}_posterior_{p}"] for p in ("median", "lower", "upper")
        )
        panel.plot(table.index, median, color=style.VERMILION, ls="--", label="Posterior median")
        for end, words in ((lower, "Posterior 95% interval"), (upper, None)):
            panel.plot(table.index, end, color=style.VERMILION, lw=0.9, ls=":", label=words)
        panel.set_ylim(0, max(panel.get_ylim()[1], 1.05 * min(upper.max(), 4 * median.max())))
        panel.set_ylabel(label(name, result.stock, method=result.method))
    style.legend_above(axes[0])
    style.year_axis(axes[-1])
    return figure


@style.styled
def posterior_chains(result: Result) -> Figure:
    """Each chain's path and histogram, for the first headline estimates that vary."""
    draws, year = result.tables["posterior_estimates"], final_year(result)
    varying = set(result.tables["posterior_summary"]["name"])
    names = [name for name in HEADLINE if name in varying][:4]
    figure, axes = style.panels(2 * len(names), 2, height=1.8, sharey="row", width_ratios=(4, 1))
    for name, path, spread in zip(names, axes[::2], axes[1::2], strict=True):
        span = (draws[name].min(), draws[name].max())
        for position, (_, chain) in enumerate(draws.groupby("chain")):
            colour = style.line_style(position)["color"]
            path.plot(chain["draw"], chain[name], color=colour, lw=0.4, alpha=0.7)
            spread.hist(
                chain[name],
                bins=30,
                range=span,
                histtype="step",
                orientation="horizontal",
                color=colour,
            )
        path.set_title(label(name, result.stock, year, method=result.method))
        spread.set_xticks([])
    axes[-2].set_xlabel("Draw")
    return figure

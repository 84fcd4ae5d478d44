"""Several fits on the same axes."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.figure import Figure

from fishstock.estimation.quantities import label
from fishstock.estimation.result import Result
from fishstock.plots import style


@style.styled
def trajectories(results: Mapping[str, Result], series: str = "ssb") -> Figure:
    """One time series of each fit that has it. The first fit is drawn heavier."""
    figure, (axes,) = style.panels(height=4.2)
    having = {name: result for name, result in results.items() if series in result.timeseries}
    for position, (name, result) in enumerate(having.items()):
        look = style.line_style(position - 1) if position else {"color": "black", "zorder": 3}
        text = name if result.converged else f"{name} (not converged)"
        axes.plot(result.timeseries[series], lw=1.2 if position else 2.4, label=text, **look)
        axes.set_ylabel(label(series, result.stock))
    axes.set_ylim(bottom=0)
    style.year_axis(axes)
    figure.legend(
        loc="outside right upper", ncols=1 + len(having) // 21, fontsize=8.5, handlelength=3
    )
    return figure

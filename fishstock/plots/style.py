"""One look for every figure: colour-blind-safe, and still legible in black and white."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishstock.data.stock import Stock

P = ParamSpec("P")

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK, GREY = "#222222", "#777777"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")
WIDTH = 8.0

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "figure.labelsize": 9.5,
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "hatch.linewidth": 0.5,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.7,
    # A dollar sign in a user's name is text, not mathematics.
    "text.parse_math": False,
}


def styled(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    """Draw in the house style, without touching the caller's matplotlib settings."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return wrapper


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure although pyplot was never imported."""
        return png(self, dpi=100)


def panels(
    count: int = 1, columns: int = 1, height: float = 3.4, width: float = WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of ``count`` panels, each ``height`` inches high."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = _Figure(figsize=(width, rows * height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    for panel in axes[:count]:
        panel.yaxis.set_major_formatter(FuncFormatter(tick_label))
    return figure, axes[:count]


def tick_label(value: float, position: int = 0) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.6g}"


def line_style(position: int) -> dict[str, Any]:
    """A colour and a dash pattern that both change from one line to the next."""
    return {"color": COLOURS[position % len(COLOURS)], "linestyle": DASHES[position % len(DASHES)]}


def year_axis(axes: Axes, label: str = "Year") -> None:
    axes.xaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel(label)


def legend_above(axes: Axes, columns: int = 4) -> None:
    """A legend that cannot cover the data. A lone entry would only repeat the axis's label."""
    handles, labels = _entries(axes)
    if len(labels) > 1 or labels[:1] not in ([], ["Estimate"], ["Catch"]):
        place: dict[str, Any] = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.2,
        }
        axes.legend(handles, labels, ncols=columns, **place)


def figure_legend(axes: Axes, columns: int, *, beside: bool = False, title: str = "") -> None:
    """One panel's legend for the whole figure: above it or, for a long list, beside it."""
    place: Any = "outside right upper" if beside else "outside upper left"
    axes.figure.legend(*_entries(axes), loc=place, ncols=columns, title=title or None)


def _entries(axes: Axes) -> tuple[list[Any], list[str]]:
    """Every labelled artist. matplotlib alone would drop a user's name that begins with ``_``."""
    artists: list[Any] = [*axes.lines, *axes.patches, *axes.collections, *axes.containers]
    for artist in artists:
        text = str(artist.get_label())
        if text.startswith("_") and not re.fullmatch(r"_(child|container)\d+|_nolegend_", text):
            artist.set_label(f" {text}")
    handles, labels = axes.get_legend_handles_labels()
    return handles, [text if len(text) <= 44 else f"{text[:28]}…{text[-14:]}" for text in labels]


def line_with_interval(axes: Axes, table: pd.DataFrame, name: str, label: str = "Estimate") -> None:
    """Draw a column against the table's index, with its interval if the table has one."""
    axes.plot(table.index, table[name], color=BLUE, label=label)
    top = table[name].max()
    if f"{name}_lower" in table and table[f"{name}_lower"].notna().any():
        lower, upper = table[f"{name}_lower"], table[f"{name}_upper"].clip(upper=1e3 * top)
        axes.fill_between(
            table.index, lower, upper, color=BLUE, alpha=0.2, lw=0, label="95% interval"
        )
        # One vague year must not flatten the rest.
        top = min(upper.max(), max(1.3 * top, 1.5 * upper.quantile(0.9)), 4 * top)
    if 0 < top < math.inf:
        axes.set_ylim(0, 1.05 * top)


def png(figure: Figure, dpi: int = 150) -> bytes:
    """The figure as a PNG that is the same from run to run."""
    buffer = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def size_label(by: str, stock: Stock) -> str:
    """The label of an axis of ages or of lengths."""
    return "Age (years)" if by == "age" else f"Length ({stock.units.length})"

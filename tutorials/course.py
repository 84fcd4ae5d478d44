"""``say`` and ``show``: how a tutorial reports, whether it runs as a notebook or as a script.

Importing this module also sets the look of figures drawn with pyplot, and shortens warnings to
their message.
"""

import functools
import inspect
import io
import itertools
import math
import sys
import tempfile
import textwrap
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

__all__ = ["say", "show"]

plt.style.use(Path(__file__).with_name("course.mplstyle"))
warnings.formatwarning = lambda message, category, *_: f"{category.__name__}: {message}\n"

_IN_NOTEBOOK = "ipykernel" in sys.modules
_figure_numbers = itertools.count(1)


def say(text: str) -> None:
    """Prose that quotes the run, in Markdown. The indentation of a long string is removed."""
    text = inspect.cleandoc(text)
    if _IN_NOTEBOOK:
        _display({"text/markdown": text})
        return
    for paragraph in text.split("\n\n"):
        is_list = paragraph.startswith(("- ", "1. "))
        print(paragraph if is_list else textwrap.fill(paragraph, 100), end="\n\n")


def show(
    thing: Figure | pd.DataFrame | pd.Series,
    caption: str,
    formats: str | dict[object, str] | None = None,
) -> None:
    """A figure or a table, with a caption in plain text that is also a figure's alt text.

    ``formats`` is a format such as ``".2f"`` for every number in a table, or a dict of them by
    column. A column without one keeps three figures of its largest value. A script saves each
    figure in a temporary folder and prints its path.
    """
    caption = " ".join(caption.split())
    if isinstance(thing, Figure):
        _show_figure(thing, caption)
        return
    cells = _as_text(pd.DataFrame(thing), formats)
    if _IN_NOTEBOOK:
        _display({"text/markdown": f"*{caption}*\n\n{_markdown_table(cells, pd.DataFrame(thing))}"})
    else:
        print(caption, cells.to_string(), sep="\n", end="\n\n")


def _display(data: dict, metadata: dict | None = None) -> None:
    from IPython.display import display

    display(data, metadata=metadata, raw=True)


def _show_figure(figure: Figure, caption: str) -> None:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=100)
    plt.close(figure)
    if _IN_NOTEBOOK:
        _display({"image/png": png.getvalue()}, {"image/png": {"alt": caption}})
        _display({"text/markdown": f"*{caption}*"})
    else:
        path = _figure_folder() / f"figure-{next(_figure_numbers)}.png"
        path.write_bytes(png.getvalue())
        print(caption, path, sep="\n", end="\n\n")


@functools.cache
def _figure_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="fishstock-course-"))


def _as_text(table: pd.DataFrame, formats: str | dict[object, str] | None) -> pd.DataFrame:
    def written(column: pd.Series) -> pd.Series:
        spec = formats.get(column.name) if isinstance(formats, dict) else formats
        if column.dtype.kind not in "iuf":
            spec = ""
        elif spec is None:
            spec = _three_figures(column)
        return column.astype(object).map(lambda value: "" if pd.isna(value) else f"{value:{spec}}")

    return table.apply(written)


def _three_figures(column: pd.Series) -> str:
    largest = max((abs(value) for value in column.dropna() if math.isfinite(value)), default=0)
    if column.dtype.kind != "f" or largest == 0:
        # No separator below 10,000, so that a year stays a year.
        return ",.0f" if largest >= 10_000 else ".0f"
    return f"z,.{max(0, 2 - math.floor(math.log10(largest)))}f"


def _markdown_table(cells: pd.DataFrame, table: pd.DataFrame) -> str:
    def row(values: list) -> str:
        return "| " + " | ".join(str(value).replace("|", r"\|") for value in values) + " |"

    labels = cells.index.to_frame()
    heads = [name or "" for name in cells.index.names]
    across = f"{cells.columns.name} " if cells.columns.name else ""
    rules = ["---:" if dtype.kind in "iuf" else ":---" for dtype in table.dtypes]
    lines = [
        row(heads + [f"{across}{name}" for name in cells.columns]),
        row([":---"] * len(heads) + rules),
    ]
    for label, values in zip(labels.astype(object).to_numpy(), cells.to_numpy(), strict=True):
        lines.append(row([*label, *values]))
    return "\n".join(lines)

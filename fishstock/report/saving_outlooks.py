"""Save a projection, an evaluation or advice, with or without its report."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from fishstock.io.folder import check_folder, write_output
from fishstock.io.outlooks import Outcome, outlook_files


def save_outlook(
    outcome: Outcome,
    folder: str | Path,
    *,
    report: bool = True,
    inputs: Mapping[str, str] | None = None,
    credit: str = "",
) -> Path:
    """Write the summary, the tables and, unless ``report`` is false, ``report.html``.

    Args:
        outcome: Of ``project``, ``evaluate`` or ``advise``.
        folder: All is written or nothing is, as for ``save_result``.
        report: Whether to draw the page and its figures.
        inputs: Further files by name; ``Study.files`` gives those that repeat the run.
        credit: For the data, at the foot of the report.
    """
    check_folder(Path(folder))
    files: dict[str, str | bytes] = {**outlook_files(outcome), **(inputs or {})}
    if report:
        from fishstock.report.outlooks import outlook_page

        files |= outlook_page(outcome, credit).files()
    write_output(Path(folder), files)
    return Path(folder)

"""Save a result, with or without its report."""

from __future__ import annotations

from pathlib import Path

from fishstock.estimation.result import Result
from fishstock.io.folder import check_folder, write_output
from fishstock.io.results import result_files


def save_result(result: Result, folder: str | Path, *, report: bool = True) -> Path:
    """Write a result's tables, its inputs and, unless ``report`` is false, ``report.html``.

    All is written or nothing is. An earlier result in the folder is replaced, and any other file
    is left alone. ``load_result`` reads the folder back.
    """
    check_folder(Path(folder))
    files: dict[str, str | bytes] = dict(result_files(result))
    if report:
        # Only a report needs matplotlib, which takes half a second to import.
        from fishstock.report.assessment import assessment_page

        files |= assessment_page(result).files()
    write_output(Path(folder), files)
    return Path(folder)

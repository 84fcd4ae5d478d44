"""Save a standardisation or a screening, with or without its report."""

from __future__ import annotations

from pathlib import Path

from fishstock.glm.result import Standardisation
from fishstock.io.folder import check_folder, write_output
from fishstock.io.haul_results import standardisation_files
from fishstock.io.screening import screening_files
from fishstock.screening.result import Screening


def save_standardisation(
    result: Standardisation, folder: str | Path, *, report: bool = True
) -> Path:
    """Write ``index.csv``, the tables, the inputs and, unless ``report`` is false, the report.

    All is written or nothing is. ``load_hauls(folder).fit()`` repeats the run.
    """
    check_folder(Path(folder))
    files: dict[str, str | bytes] = dict(standardisation_files(result))
    if report:
        from fishstock.report.cpue import report_files

        files |= report_files(result)
    write_output(Path(folder), files)
    return Path(folder)


def save_screening(
    result: Screening, folder: str | Path, *, report: bool = True, credit: str = ""
) -> Path:
    """Write the tables, the inputs and, unless ``report`` is false, the report; all or nothing."""
    check_folder(Path(folder))
    files: dict[str, str | bytes] = dict(screening_files(result))
    if report:
        from fishstock.report.screening import screening_page

        files |= screening_page(result, credit).files()
    write_output(Path(folder), files)
    return Path(folder)

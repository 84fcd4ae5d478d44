"""Save a diagnosis, with or without its report."""

from __future__ import annotations

from pathlib import Path

from fishstock.diagnostics.diagnosis import Diagnosis
from fishstock.io.diagnoses import diagnosis_files
from fishstock.io.folder import check_folder, write_output


def save_diagnosis(diagnosis: Diagnosis, folder: str | Path, *, report: bool = True) -> Path:
    """Write the verdicts, their tables, the fit and, unless ``report`` is false, ``report.html``.

    All is written or nothing is. ``load_result`` reads the fit back from the folder.
    """
    check_folder(Path(folder))
    files: dict[str, str | bytes] = dict(diagnosis_files(diagnosis))
    if report:
        from fishstock.report.diagnosis import diagnosis_page

        files |= diagnosis_page(diagnosis).files()
    write_output(Path(folder), files)
    return Path(folder)

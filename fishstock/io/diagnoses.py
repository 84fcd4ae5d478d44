"""A diagnosis as files. They include those of its fit, so the folder is a saved result too."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from fishstock.diagnostics.diagnosis import Diagnosis
from fishstock.io.project import INPUTS, project_files
from fishstock.io.results import SUMMARY, json_text, result_files, summary
from fishstock.io.tables import csv_text


def diagnosis_summary(diagnosis: Diagnosis) -> dict[str, Any]:
    """What ``--json`` prints: the summary of the fit, with the verdicts and their statistics."""
    return {
        **summary(diagnosis.fit),
        "seed": diagnosis.settings.seed,
        "passed": diagnosis.passed,
        "verdicts": [asdict(verdict) for verdict in diagnosis.verdicts],
        "diagnostics": {
            name: {**found.statistics, "failures": found.failures, "notes": found.notes}
            for name, found in diagnosis.diagnostics.items()
        },
    }


def diagnosis_files(diagnosis: Diagnosis) -> dict[str, str]:
    """The text of every file but the report, by name."""
    fit = diagnosis.fit
    files = result_files(fit)
    files[SUMMARY] = json_text({**json.loads(files[SUMMARY]), **diagnosis_summary(diagnosis)})
    inputs = project_files(fit.stock, {fit.method: fit.settings, "diagnose": diagnosis.settings})
    files |= {f"{INPUTS}/{name}": text for name, text in inputs.items()}
    files["verdicts.csv"] = csv_text(pd.DataFrame(map(asdict, diagnosis.verdicts)), index=False)
    for name, found in diagnosis.diagnostics.items():
        for title, table in found.tables.items():
            files[f"diagnostics/{name}_{title}.csv"] = csv_text(table, index=False)
    return files

"""A diagnosis as files. They include those of its fit, so the folder is a saved result too."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import pandas as pd

from fishstock.diagnostics.diagnosis import Diagnosis
from fishstock.io.saved import assessment
from fishstock.io.saved.common import input_files
from fishstock.io.tables import csv_text


def summary(diagnosis: Diagnosis) -> dict[str, Any]:
    """The summary of the fit, with the verdicts and their statistics."""
    return assessment.summary(diagnosis.fit) | {
        "seed": diagnosis.settings.seed,
        "passed": diagnosis.passed,
        "verdicts": [asdict(verdict) for verdict in diagnosis.verdicts],
        "diagnostics": {
            name: {**found.statistics, "failures": found.failures, "notes": found.notes}
            for name, found in diagnosis.diagnostics.items()
        },
    }


def files(diagnosis: Diagnosis) -> dict[str, str]:
    fit = diagnosis.fit
    written = assessment.text_files(fit)
    written |= input_files(fit.stock, {fit.method: fit.settings, "diagnose": diagnosis.settings})
    written["verdicts.csv"] = csv_text(pd.DataFrame(map(asdict, diagnosis.verdicts)), index=False)
    for name, found in diagnosis.diagnostics.items():
        for title, table in found.tables.items():
            written[f"diagnostics/{name}_{title}.csv"] = csv_text(table, index=False)
    return written

"""How often each diagnostic of the data fails a sound fishery, and one with a fault."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from benchmarks import _faults
from fishstock.diagnostics.diagnosis import Settings, diagnose

NAMES = ("runs_test", "retrospective", "hindcast", "leave_one_out")
DATA = {
    "sound": lambda stock: stock,
    "unreported catch": _faults.unreported_catch,
    "creeping catchability": _faults.creeping_catchability,
}
# The number of simulated fisheries for each method.
SEEDS = {"adapt": 20, "mlvpa": 6, "aspm": 3}


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    rows = {}
    for method, seeds in SEEDS.items():
        for data, fault in DATA.items():
            counts: Counter[tuple[str, str]] = Counter()
            for seed in range(100, 100 + seeds):
                fit = _faults.fit(method, fault(_faults.sound(seed)))
                counts.update(
                    (v.name, v.status) for v in diagnose(fit, Settings(only=NAMES)).verdicts
                )
            rows[f"`{method}`, {data}"] = {
                f"`{name}`": " / ".join(str(counts[name, s]) for s in ("pass", "warn", "fail"))
                for name in NAMES
            }
    yield "diagnostics-power", pd.DataFrame(rows).T.rename_axis("Pass / warn / fail")

"""The VPA family against simulated stocks and, where they are at hand, the runs of FLR."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import fishstock
from benchmarks import _flr
from benchmarks._cohorts import simulate
from fishstock.io.datasets import dataset_folder
from fishstock.vpa import adapt, xsa

REPLICATES = 100


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    yield "vpa-haddock", _haddock()
    yield "vpa-simulated", _simulated()
    if folder := _flr.peers_folder():
        yield "vpa-flr", _peers(folder / "expected")
    else:
        print("FISHSTOCK_PEERS names no folder, so the FLR table stays as it is.", file=sys.stderr)


def _haddock() -> pd.DataFrame:
    truth = _flr.table(dataset_folder("haddock-simulated") / "true_numbers.csv").loc[:, 2:7]
    rows = {}
    for method, variants in (
        *(("cohort", variants) for variants in ([], ["last-year-out"], ["averaging"])),
        ("vpa", ["truth"]),
        *((method, []) for method in ("separable", "xsa", "adapt")),
    ):
        result = fishstock.load_project("haddock-simulated", variants).fit(method)
        error = result.numbers.loc[:, 2:7] / truth - 1
        rows[f"`{' --variant '.join([method, *variants])}`"] = [
            f"{result.fishing_mortality.loc[1988, 5:6].mean():.3f}",
            *(f"{error.loc[year].abs().max():.1%}" for year in (1979, 1988)),
        ]
    columns = ["F at ages 5-6 in 1988", "Worst error in N, 1979", "Worst error in N, 1988"]
    return pd.DataFrame(rows, columns).T.rename_axis("Command")


def _simulated() -> pd.DataFrame:
    truths = [simulate(16, sd=0.3, seed=seed) for seed in range(REPLICATES)]
    true, rows = np.array([truth.ssb.iloc[-1] for truth in truths]), {}
    for name, method, settings in (
        ("XSA, default", xsa, xsa.Settings()),
        ("XSA, `--shrink-se 2 --q-plateau 4`", xsa, xsa.Settings(shrink_se=2, q_plateau=4)),
        ("ADAPT, default", adapt, adapt.Settings()),
    ):
        results = [method.fit(truth.stock, settings) for truth in truths]
        found = pd.DataFrame([result.estimates.loc["ssb_final"] for result in results])
        ratio = found["value"].to_numpy() / true
        covered = (found["lower"] < true) & (true < found["upper"])
        rows[name] = [
            f"{sum(result.converged for result in results)} of {REPLICATES}",
            f"{ratio.mean() - 1:+.1%}",
            f"{ratio.std():.1%}",
            f"{covered.mean():.0%}" if found["se"].notna().any() else "",
        ]
    columns = ["Converged", "Bias", "SD of the error", "95% interval covers"]
    return pd.DataFrame(rows, columns).T.rename_axis("Method")


def _peers(expected: Path) -> pd.DataFrame:
    def gaps(names, run, prefix="", **changes):
        cases = [expected / stock / name for stock in _flr.STOCKS for name in names]
        return [_flr.result_gap(run(case, **changes), case, prefix) for case in cases]

    found = {
        "Exact VPA, against FLAssess": gaps(_flr.VPA_CASES, _flr.run_vpa),
        "Separable VPA, against FLAssess's sweep run to its fixed point": gaps(
            _flr.SEPARABLE_CASES, _flr.run_separable, "fixed_point_"
        ),
        "XSA, against FLXSA run to convergence": gaps(_flr.XSA_CASES, _flr.run_xsa),
        "`--max-iterations 30`, against FLXSA's default stop": gaps(
            _flr.XSA_CASES, _flr.run_xsa, "default_stop_", max_iterations=30
        ),
        "`--max-iterations 30`, against the rounded N of the runs shipped with FLXSA": [
            gap for stock in _flr.STORED for gap, _ in _flr.stored_gaps(expected / stock)
        ],
    }
    rows = {name: [len(values), f"{max(values):.1e}"] for name, values in found.items()}
    return pd.DataFrame(rows, ["Cases", "Largest relative difference"]).T.rename_axis("Comparison")

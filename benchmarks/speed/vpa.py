"""The VPA family on a simulated stock of ten ages and three surveys."""

from collections.abc import Iterator

import pandas as pd

from benchmarks._cohorts import simulate
from benchmarks.timing import seconds
from fishstock.vpa import adapt, cohort, exact, separable, xsa
from fishstock.vpa.catches import Catches
from fishstock.vpa.sequential.procedure import Procedure

YEARS = (61, 610)


def _work(years: int) -> dict:
    truth = simulate(years, 10, sd=0.3, surveys=3)
    stock, given = truth.stock, exact.Settings(**truth.true_inputs)
    untapered = xsa.Settings(taper_years=0)
    exactly = untapered.changed({"catch_equation": "baranov"})
    fixed = separable.Settings(terminal_f=0.5)
    return {
        "Exact VPA, from the stock to N and F": (
            lambda: Procedure(Catches(stock), "baranov", given),
            "2 ms",
            101,
        ),
        "`exact.fit`, with sensitivities and every table": (
            lambda: exact.fit(stock, given),
            "2 ms",
            101,
        ),
        "`cohort.fit`, the same": (lambda: cohort.fit(stock, given), "", 101),
        "`cohort.fit`, tuned by the default steps": (lambda: cohort.fit(stock), "", 3),
        "`xsa.fit`, converged": (lambda: xsa.fit(stock), "20 ms", 21),
        "`xsa.fit`, converged, with no taper": (lambda: xsa.fit(stock, untapered), "20 ms", 21),
        "The same with the exact catch equation": (lambda: xsa.fit(stock, exactly), "", 7),
        "`separable.fit`, with its surface": (lambda: separable.fit(stock, fixed), "", 7),
        "`adapt.fit`, with standard errors": (lambda: adapt.fit(stock), "", 3),
    }


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    short, long = map(_work, YEARS)
    rows = {}
    for name, (work, target, repeats) in short.items():
        first, second = seconds(work, repeats), seconds(long[name][0], 1 + repeats // 10)
        times = [f"{1000 * t:.3g} ms" if t < 1 else f"{t:.2f} s" for t in (first, second)]
        rows[name] = [times[0], target, times[1], f"{second / first:.1f}"]
    columns = [f"{YEARS[0]} years", "Target", f"{YEARS[1]} years", "Ratio"]
    yield "vpa-speed", pd.DataFrame(rows, columns).T.rename_axis("In process")

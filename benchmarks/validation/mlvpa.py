"""The maximum-likelihood VPA, its bootstrap and the keys, beside Bergh (1986)."""

import math
from collections.abc import Iterator
from functools import cache

import pandas as pd

import fishstock
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.io.datasets import dataset_folder
from fishstock.vpa.keys import AgeLengthKey

# By case: the series, then a separate implementation's objective and biomass in kt.
CROSS_CHECKS = {
    ("anchovy",): ("ssb", "783.8", {1968: "135.0", 1979: "665.3", 1983: "222.0"}),
    ("anchovy", "no-effort"): ("ssb", "770.3", {1968: "136", 1979: "673", 1983: "187"}),
    ("hake",): ("midyear_biomass", "1345.5", {1964: "968.3", 1975: "240.7", 1984: "229.2"}),
    ("pilchard",): ("ssb", "3628.5", {1950: "642", 1961: "998", 1968: "53", 1983: "19"}),
}
# The thesis's table and column for each case.
PRINTED = {
    ("anchovy",): ("5.9", "effort_q2500"),
    ("anchovy", "no-effort"): ("5.8", "no_effort_q2500"),
    ("anchovy", "no-effort-q500"): ("5.8", "no_effort_q500"),
    ("anchovy", "s05-e20"): ("5.10", "s05_e20"),
    ("anchovy", "s05-e38"): ("5.10", "s05_e38"),
    ("anchovy", "s15-e38"): ("5.10", "s15_e38"),
    ("anchovy", "s15-e20"): ("5.10", "s15_e20"),
    ("hake",): ("8.5", "vpa_all_ages"),
    ("hake", "adjusted"): ("8.5", "vpa_adjusted"),
}


@cache
def fit(dataset: str, *variants: str) -> fishstock.Result:
    return fishstock.load_project(dataset, variants).fit("mlvpa")


def read(dataset: str, file: str) -> pd.DataFrame:
    return pd.read_csv(dataset_folder(dataset) / file, index_col=0)


def printed(dataset: str) -> pd.DataFrame:
    return read(dataset, f"printed_{'spawning_' * (dataset == 'anchovy')}biomass.csv")


def table(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    return pd.DataFrame(rows).T.fillna("").rename_axis(heading)


def cross_checks() -> pd.DataFrame:
    rows = {}
    for case, (series, objective, biomasses) in CROSS_CHECKS.items():
        result, name = fit(*case), " ".join(case)
        rows[f"{name}: objective"] = {"Here": f"{result.objective:.2f}", "Cross-check": objective}
        for year, biomass in biomasses.items():
            row = {"Here": f"{result.timeseries[series][year] / 1e3:.1f}", "Cross-check": biomass}
            if case in PRINTED:
                row["Printed"] = f"{printed(case[0])[PRINTED[case][1]][year] / 1e3:.0f}"
            rows[f"{name}: {year}"] = row
    return table(rows, "Case")


def against_printed() -> pd.DataFrame:
    rows = {}
    for case, (number, column) in PRINTED.items():
        series = CROSS_CHECKS[case[:1]][0]
        here, there = bootstrap(fit(*case), replicates=300).timeseries, printed(case[0])
        row = {"Table": number}
        for heading, year in zip(
            ("First", "Middle", "Last"), CROSS_CHECKS[case[:1]][2], strict=True
        ):
            row[heading] = f"{here[series][year] / 1e3:.0f} ({there[column][year] / 1e3:.0f})"
        ratios = (here[series] / there[column]).dropna()
        worst = ratios.map(math.log).abs().idxmax()
        row["Largest gap"] = f"{ratios[worst] - 1:+.0%} in {worst}"
        for heading, position in (("First CV", 0), ("Last CV", -1)):
            row[heading] = f"{here[f'{series}_bootstrap_cv'].iloc[position]:.0%}"
            if f"cv_{column}" in there:
                row[heading] += f" ({there[f'cv_{column}'].iloc[position]:.0%})"
        rows[" ".join(case)] = row
    return table(rows, "Case")


def uncertainty() -> pd.DataFrame:
    rows = {}
    for dataset in ("anchovy", "hake"):
        result, francis = fit(dataset), fit(dataset, "francis").estimates
        value = result.estimates["value"]
        row = {
            "Q": f"{value['sample_size']:,.0f}",
            "Effective Q": f"{value['effective_sample_size']:.0f}",
            "Delta CV": f"{result.estimates['se']['ssb_final'] / value['ssb_final']:.0%}",
        }
        for scheme in ("parametric", "mixed", "residual"):
            found = bootstrap(result, replicates=1000, scheme=scheme).estimates
            row[f"`{scheme}`"] = f"{found['bootstrap_cv']['ssb_final']:.0%}"
        row["Francis Q"] = f"{francis['value']['sample_size']:.0f}"
        row["Its delta CV"] = f"{francis['se']['ssb_final'] / francis['value']['ssb_final']:.0%}"
        rows[dataset] = row
    return table(rows, "Stock")


def identification() -> pd.DataFrame:
    rows = {}
    for case in (
        ("hake", "no-effort"),
        ("pilchard", "thesis"),
        ("pilchard",),
        ("anchovy", "no-effort"),
    ):
        result = fit(*case)
        last = result.estimates.loc["ssb_final"] / 1e3
        rows[" ".join(case)] = {
            "Objective": f"{result.objective:.1f}",
            "Last spawning biomass, kt": f"{last['value']:,.0f}",
            "95% interval": f"{last['lower']:,.0f} to {last['upper']:,.0f}" * result.converged,
            "Last F": f"{result.estimates['value']['f_final']:.2g}",
            "Check `identified`": result.check("identified").status,
        }
    return table(rows, "Case")


def keys() -> pd.DataFrame:
    rows = read("anchovy", "age_length_key.csv")
    key = AgeLengthKey(proportions=rows.drop(columns="fish_aged"), aged=rows["fish_aged"])
    found = key.precision(read("anchovy", "lengths_1966.csv"), measured=15000, covariance=False)
    columns = {
        "Proportion": ("{:.3f}", found["proportion"], [0.780, 0.168, 0.039, 0.012, 0.001]),
        "CV, %": ("{:.1f}", 100 * found["cv"], [2.0, 9.5, 9.0, 16.9, 42.2]),
        "Equivalent sample": ("{:,.0f}", found["sample_size"], [700, 549, 2977, 2934, 5228]),
    }
    text = {
        heading: [f"{form.format(a)} ({form.format(b)})" for a, b in zip(here, there, strict=True)]
        for heading, (form, here, there) in columns.items()
    }
    return pd.DataFrame(text).rename_axis("Age")


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    yield "mlvpa-cross-checks", cross_checks()
    yield "mlvpa-printed", against_printed()
    yield "mlvpa-identification", identification()
    yield "mlvpa-uncertainty", uncertainty()
    yield "keys-precision", keys()

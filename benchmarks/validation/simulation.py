"""Simulation tests of the thesis's model anchovy and of O'Boyle's haddock."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

import fishstock
from fishstock.diagnostics.simulate import Simulation, simulate


def run(dataset: str, *variants: str, **changes: Any) -> Simulation:
    project = fishstock.load_project(dataset, variants)
    return simulate(
        project.stock,
        project.settings("simulate").changed(changes),
        method_settings={name: project.settings(name) for name in project.methods},
        jobs=2,
    )


def rows(simulation: Simulation, quantity: str = "ssb", method: str = "mlvpa") -> pd.DataFrame:
    table = simulation.performance
    return table[(table["quantity"] == quantity) & (table["method"] == method)].set_index("year")


def per_cent(columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns).map(lambda share: "" if pd.isna(share) else f"{share:,.0%}")


def stage_a() -> Iterator[tuple[str, pd.DataFrame]]:
    tuned, untuned = run("anchovy", replicates=400), run("anchovy", "no-effort", replicates=100)
    years, ssb, without = [1964, 1970, 1974, 1978], rows(tuned), rows(untuned)
    columns = {
        "Bias": ssb["bias"][years],
        "CV": ssb["cv"][years],
        "Printed": [0.089, 0.11, 0.11, 0.22],
        "No effort: CV": without["cv"][years],
        "With failed fits": without["cv_with_failures"][years],
        "Printed, no effort": [0.08, 0.09, 0.38, 1.17],
    }
    yield "simulation-effort", per_cent(columns).rename_axis("Year")
    coverage = {name: rows(tuned, name)["coverage"] for name in ("ssb", "recruits", "f")}
    columns = {
        heading: {f"`{name}`": pick(shares) for name, shares in coverage.items()}
        for heading, pick in (
            ("Last year", lambda shares: shares.iloc[-1]),
            ("Lowest year", min),
            ("Highest year", max),
        )
    }
    yield "simulation-coverage", per_cent(columns).rename_axis("Series")
    exact = run("anchovy", replicates=2, fishery={"catch_sd": 0, "effort_sd": 0, "sample_size": 0})
    facts = {
        "Fits that passed their checks, with effort": f"{tuned.kept['mlvpa']} of 400",
        "Without effort": f"{untuned.kept['mlvpa']} of 100",
        "Largest relative error in biomass from data without noise": (
            f"{rows(exact)['bias'].abs().max():.0e}"
        ),
    }
    yield "simulation-fits", pd.DataFrame({"Found": facts}).rename_axis("Model anchovy")


def stage_c() -> pd.DataFrame:
    design = {"replicates": 100, "stage": "c", "bootstrap": 150}
    simulation = run("anchovy", **design)
    fits, ssb, years = simulation.fits, rows(simulation), [1964, 1970, 1974, 1978]
    first = fits[(fits["replicate"] == 0) & (fits["quantity"] == "ssb")].set_index("year")
    columns = {
        "A: actual CV": ssb["cv"][years],
        "B: one bootstrap's CV": first["bootstrap_cv"][years],
        "C: median CV": ssb["bootstrap_cv"][years],
        "C: its SD": ssb["bootstrap_cv_sd"][years],
        "C: coverage": ssb["bootstrap_coverage"][years],
        "Delta method's": ssb["coverage"][years],
    }
    parametric = rows(run("anchovy", scheme="parametric", **design))
    columns["`parametric`'s"] = parametric["bootstrap_coverage"][years]
    return per_cent(columns).rename_axis("Year")


def estimability() -> pd.DataFrame:
    found = {}
    for name, variant, quantity, printed in (
        ("M, truly 1", "estimate-m", "natural_mortality", "0.88 (54%)"),
        ("σ₁, truly 0.3", "estimate-effort-sd", "effort.sd", "0.276 (18%)"),
    ):
        simulation = run("anchovy", variant, replicates=100)
        row = rows(simulation, quantity).iloc[0]
        found[name] = {
            "Fits kept": f"{row['fits']} of 100",
            "Mean (CV)": f"{row['mean']:.3g} ({row['cv']:.0%})",
            "Printed": printed,
            "CV of last biomass": f"{rows(simulation)['cv'].iloc[-1]:.0%}",
        }
    return pd.DataFrame(found).T.rename_axis("Estimated")


def haddock() -> pd.DataFrame:
    simulation = run("haddock-simulated", replicates=50)
    found = {}
    for name, kept in simulation.kept.items():
        found[f"`{name}`"] = {"Fits kept": f"{kept} of 50"}
        for quantity, words in (("ssb", "Biomass"), ("f", "F")):
            last = rows(simulation, quantity, name).iloc[-1]
            found[f"`{name}`"] |= {
                f"{words}: bias": f"{last['bias']:+.0%}",
                f"{words}: CV": f"{last['cv']:.0%}",
            }
    return pd.DataFrame(found).T.rename_axis("Method")


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    yield from stage_a()
    yield "simulation-stages", stage_c()
    yield "simulation-estimability", estimability()
    yield "simulation-haddock", haddock()

"""Screening and the ecosystem models against the tables of Furman (2014) and Bergh (1986)."""

from collections.abc import Iterator

import pandas as pd

import fishstock
from fishstock import ecosystem, screening
from fishstock.io.datasets import dataset_folder

# Furman's Table 5.1, for models 1 to 4.
CORRELATIONS = {
    ("pelagic_west", "r"): (0.71, 0.68, 0.81, 0.67),
    ("pelagic_west", "r_without"): (0.30, 0.25, 0.32, 0.24),
    ("pelagic_total", "r"): (0.34, 0.31, 0.37, 0.30),
    ("pelagic_total", "r_without"): (0.64, 0.60, 0.69, 0.58),
}
# Bergh's Table 6.1, for ranks 1 to 10.
CRITICAL = {
    0.01: (0.192, 0.125, 0.101, 0.085, 0.073, 0.066, 0.059, 0.054, 0.049, 0.046),
    0.05: (0.157, 0.109, 0.089, 0.076, 0.067, 0.060, 0.055, 0.049, 0.045, 0.043),
}
# Bergh's Tables 6.4 and 6.5 by r and M: the period and the amplitude for T = 2, 3 and 4.
CYCLES = {
    (1.0, 0.05): (None, (10, 0.10), (14, 0.19)),
    (1.0, 0.1): (None, None, (13, 0.25)),
    (1.0, 0.2): (None, None, None),
    (1.5, 0.05): ((6, 0.08), (11, 0.16), (16, 0.29)),
    (1.5, 0.1): ((5, 0.11), (10, 0.25), (16, 0.41)),
    (1.5, 0.2): ((5, 0.19), (9, 0.32), (12, 0.45)),
    (2.0, 0.05): ((7, 0.10), (12, 0.21), (16, 0.36)),
    (2.0, 0.1): ((6, 0.15), (10, 0.33), (15, 0.54)),
    (2.0, 0.2): ((6, 0.22), (9, 0.53), (12, 0.61)),
}
# Bergh's Table 2.7, in tonnes a year.
DEEP_PREY = ("small hake", "lanternfish", "lightfish", "crustacea")
SNOEK = {"anchovy": 280_000, "pilchard": 80_000, **dict.fromkeys(DEEP_PREY, 85_000)}


def snoek_budget() -> ecosystem.Budget:
    feeding = [
        ecosystem.Feeding(ration=0.07, residence=0.25, diet={"anchovy": 0.59, "pilchard": 0.16}),
        ecosystem.Feeding(ration=0.05, residence=0.25, diet=dict.fromkeys(DEEP_PREY, 0.25)),
    ]
    snoek = ecosystem.Group(biomass=75_000, catch=15_000, feeding=feeding)
    return ecosystem.budget({"snoek": snoek, **dict.fromkeys(SNOEK, ecosystem.Group())})


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    yield "screen-pelagic", _pelagic()

    columns = {}
    for level, printed in CRITICAL.items():
        columns[f"{level:.0%} printed"] = printed
        for count in (40, 38):
            columns[f"m = {count}, {level:.0%}"] = [
                screening.critical_share(rank=rank, frequencies=count, level=level)
                for rank in range(1, 11)
            ]
    table = pd.DataFrame(columns, pd.RangeIndex(1, 11, name="Rank"))
    yield "screen-critical", table.map("{:.3f}".format)

    rows = {}
    for (rate, mortality), printed in CYCLES.items():
        cells = rows[f"{rate:g}, {mortality:g}"] = {}
        for age, theirs in enumerate(printed, start=2):
            ours = ecosystem.Colony(
                growth_rate=rate, age_at_maturity=age, mortality=mortality
            ).cycle()
            cells[f"T = {age}"] = "{:.1f}, {:.2f}".format(*ours) if ours else "none"
            cells[f"Printed, T = {age}"] = "{}, {:.2f}".format(*theirs) if theirs else "none"
    yield "ecosystem-cycles", pd.DataFrame(rows).T.rename_axis("r, M")

    eaten = snoek_budget().flows["snoek"][list(SNOEK)]
    table = pd.DataFrame({"Eaten by snoek (t)": eaten, "Printed": pd.Series(SNOEK)})
    yield "ecosystem-snoek", table.map("{:,.0f}".format).rename_axis("Prey")


def _pelagic() -> pd.DataFrame:
    name = "horse-mackerel-2014"
    surveys = pd.read_csv(dataset_folder(name) / "indices.csv", index_col="year")
    columns: dict[str, dict[str, str]] = {}
    for model in range(1, 5):
        recruits = fishstock.load_project(name, f"model-{model}").fit("aspm").timeseries["recruits"]
        cells = columns[f"Model {model}"] = {}
        for (survey, kind), printed in CORRELATIONS.items():
            r = screening.lagged_correlation(surveys[survey], recruits, lags=[1])[kind][1]
            area = "West Coast" if survey == "pelagic_west" else "Whole area"
            row = f"{area}, {'with' if kind == 'r' else 'without'} its outlier"
            cells[row] = f"{r:.2f} ({printed[model - 1]:.2f})"
    return pd.DataFrame(columns).rename_axis("Survey")

"""Simulate the hauls of this data set. Run this file to write hauls.csv again.

The effects of year, month and time are the printed ones in coefficients.csv. Everything else is
assumed, as README.md describes.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).resolve().parent
SEED = 2014
THETA = 0.05
RESIDUAL_SD = 1.0
HAULS = 4334
# The bad records, 722 in all, by the column that is spoilt.
BLANKS = {"catch": 70, "duration": 130, "speed": 120, "net_height": 260, "time": 40}
MISTAKES = {"duration": 45, "speed": 27, "net_height": 30}

YEARS = np.arange(2003, 2014)
YEAR_SHARES = np.array([170, 420, 400, 360, 480, 400, 390, 370, 310, 270, 42])
MONTHS = ["Jan-Feb", "Mar-Apr", "May-Jun", "Jul-Aug", "Sep-Oct", "Nov-Dec"]
TIMES = [f"{hour}-{hour + 3}" for hour in range(0, 24, 3)]
TIME_SHARES = np.array([630, 930, 200, 180, 115, 80, 790, 690])


def true_effects() -> pd.Series:
    """The printed coefficients by factor and level. A reference level is absent, and zero."""
    table = pd.read_csv(HERE / "coefficients.csv", dtype={"level": str}, keep_default_na=False)
    return table.set_index(["factor", "level"])["estimate"]


def simulate(seed: int = SEED) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    year = random.choice(YEARS, HAULS, p=YEAR_SHARES / YEAR_SHARES.sum())
    month = np.zeros(HAULS, dtype=int)
    for one in YEARS:
        month[year == one] = random.choice(12, (year == one).sum(), p=_season(one)) + 1
    first = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": 1}))
    date = first + pd.to_timedelta(random.integers(first.dt.days_in_month), unit="D")
    period = random.choice(8, HAULS, p=TIME_SHARES / TIME_SHARES.sum())
    minute = 180 * period + 5 * random.integers(36, size=HAULS)
    new_moons = (date - pd.Timestamp("2000-01-06")).dt.days / 29.53059
    east = random.random(HAULS) < 0.6
    hauls = pd.DataFrame(
        {
            "date": date,
            "time": [f"{m // 60:02}:{m % 60:02}" for m in minute],
            "longitude": np.round(np.where(east, 25.4, 21.6) + random.normal(0, 0.5, HAULS), 2),
            "depth": np.round(random.gamma(16, 6.5, HAULS)),
            "wind_force": random.binomial(9, 0.42, HAULS),
            "wind_direction": random.choice(["N", "NE", "E", "SE", "S", "SW", "W", "NW"], HAULS),
            "moon": np.round(50 * (1 - np.cos(2 * np.pi * new_moons))),
            "duration": 5 * np.ceil(2 + random.gamma(6, 4.5, HAULS)),
            "speed": np.round(random.normal(5, 0.4, HAULS), 1),
            "net_height": np.round(random.normal(50, 6, HAULS)),
        }
    )
    effects = true_effects()
    log_level = (
        effects["constant", ""]
        + effects["year"].reindex(year.astype(str), fill_value=0).to_numpy()
        + effects["month"].reindex(MONTHS, fill_value=0).to_numpy()[(month - 1) // 2]
        + effects["time"].reindex(TIMES, fill_value=0).to_numpy()[period]
    )
    cpue = _less_delta(np.exp(log_level + random.normal(0, RESIDUAL_SD, HAULS)))
    hauls["catch"] = np.round(cpue * hauls["duration"] * hauls["speed"] * hauls["net_height"])
    _spoil(hauls, random)
    return hauls.sort_values(["date", "time"], kind="stable", ignore_index=True)


def _season(year: int) -> np.ndarray:
    """Each month's share of the hauls. Effort drifts from winter into the better summer months."""
    months = np.arange(1, 13)
    summer = np.cos(2 * np.pi * (months - 0.5) / 12)
    shares = np.exp((-0.9 + 0.22 * (year - 2003)) * summer) * np.where(months > 10, 1.4, 1)
    fished = {2003: months >= 8, 2013: months <= 3}.get(year, months > 0)
    return shares * fished / (shares * fished).sum()


def _less_delta(shifted: np.ndarray) -> np.ndarray:
    """CPUE from CPUE + δ, where δ = θ × mean CPUE. A haul below δ catches nothing."""
    cpue = shifted
    for _ in range(20):
        cpue = np.maximum(shifted - THETA * cpue.mean(), 0)
    return cpue


def _spoil(hauls: pd.DataFrame, random: np.random.Generator) -> None:
    """Blank some cells and mistype others, in records chosen at random."""
    counts = [*BLANKS.values(), *MISTAKES.values()]
    *blank, brief, fast, tall, _ = np.split(random.permutation(HAULS), np.cumsum(counts))
    for column, rows in zip(BLANKS, blank, strict=True):
        hauls.loc[rows, column] = np.nan
    hauls.loc[brief, "duration"] = random.integers(0, 6, len(brief))
    hauls.loc[fast, "speed"] = np.maximum(10 * hauls.loc[fast, "speed"], 40)
    hauls.loc[tall, "net_height"] *= 100


def as_csv(hauls: pd.DataFrame) -> str:
    return hauls.to_csv(index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    (HERE / "hauls.csv").write_text(as_csv(simulate()), encoding="utf-8", newline="")

import pandas as pd
import pytest

from fishstock import Index, aspm, save_project
from tests.helpers import SMALL_SETTINGS, YEARS, noisy, small_stock, small_truth

STUDY = """
[variants.steep]
aspm.recruitment.steepness = 0.9

[mse]
runs = 200
bootstrap = 20
rules.flat = { kind = "constant-catch", catch = 120, tune.catch = [0, 400] }
trials.steep = {}
trials.blind = { variants = [], future.observations.cpue.lost_from = 2020 }
studies.long.years = 12
"""


@pytest.fixture(scope="session")
def small():
    """A one-fleet stock at known parameters, with a simulated index of exploitable biomass."""
    truth = small_truth()
    exploitable = truth.stock.catches()["trawl"] / truth.tables["catches"]["rate"].to_numpy()
    cv = pd.Series([0.1, 0.3] * 10, YEARS)
    indices = {
        "cpue": Index(values=noisy(0.002 * exploitable)),
        "survey": Index(values=noisy(0.5 * exploitable, 0.3, seed=2), cv=cv),
        "recruits": Index(
            values=noisy(truth.timeseries["recruits"], 0.2, 3).iloc[:-1],
            measures="recruitment",
            lag=1,
        ),
    }
    settings = SMALL_SETTINGS.changed({"indices": {"recruits": {"use": False}}})
    return aspm.fit(small_stock(indices=indices), settings)


@pytest.fixture(scope="session")
def small_project(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small") / "project"
    path = save_project(small.stock, folder, {"aspm": small.settings})
    path.write_text(path.read_text() + STUDY)
    return path

import logging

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
def cluster(tmp_path_factory):
    """Two worker processes on loopback, with no dashboard."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
        silence_logs=logging.CRITICAL,
    ) as started:
        yield started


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

"""Work sent to a real Dask cluster, which runs only for as long as these tests do."""

import logging
import multiprocessing
import os
import time

import numpy as np
import pytest

from fishstock import InputError
from fishstock.advice import mse, rules
from fishstock.estimation.replicates import run_replicates

RAMP = rules.IndexRamp(indices=("cpue",), reference_years=(2000, 2009), lower=0.7, upper=1.1)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two worker processes on loopback, with no dashboard."""
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    config = {"distributed.worker.profile.enabled": False}
    if "forkserver" in multiprocessing.get_all_start_methods():
        config["distributed.worker.multiprocessing-method"] = "forkserver"
    with dask.config.set(config):
        # Forked from one server, the workers and their replacements share the cost of imports.
        distributed.utils.get_mp_context()
        if "distributed.worker.multiprocessing-method" in config:
            multiprocessing.set_forkserver_preload(["distributed", "fishstock.advice.mse"])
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


def test_results_do_not_depend_on_where_they_ran(small, cluster, tmp_path):
    settings, tried = mse.Settings(runs=2500, years=4, bootstrap=20), {"r": RAMP}
    here = mse.evaluate(small, settings, rules=tried)

    def interrupt(description, share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mse.evaluate(small, settings, rules=tried, checkpoint=tmp_path, progress=interrupt)
    assert len(list(tmp_path.glob("*/*.npz"))) == 2
    for where in ({"scheduler": cluster.scheduler_address}, {"checkpoint": tmp_path}):
        there = mse.evaluate(small, settings, rules=tried, **where)
        assert there.statistics.equals(here.statistics)
        assert there.quantiles.equals(here.quantiles)
    assert len(list(tmp_path.glob("*/*.npz"))) == 3
    other = mse.evaluate(
        small, settings, rules={"r": RAMP.changed({"upper": 1.2})}, checkpoint=tmp_path
    )
    assert not other.statistics.equals(here.statistics)
    with pytest.raises(InputError, match="whether a Python function has changed"):
        mse.evaluate(small, settings, rules={"r": lambda known: 1}, checkpoint=tmp_path)


def test_a_worker_lost_midway_changes_nothing(cluster):
    def slow(task):
        time.sleep(0.02)
        return os.getpid(), np.random.default_rng(task).normal(size=3)

    done = []

    def lose_a_worker():
        done.append(1)
        if len(done) == 10:
            # No warning and no handing over of results: the process just ends.
            os.kill(next(iter(cluster.workers.values())).pid, 9)

    address = cluster.scheduler_address
    remote = run_replicates(slow, range(60), scheduler=address, on_done=lose_a_worker)
    assert os.getpid() not in {outcome.value[0] for outcome in remote}
    expected = [np.random.default_rng(task).normal(size=3) for task in range(60)]
    np.testing.assert_equal([outcome.value[1] for outcome in remote], expected)

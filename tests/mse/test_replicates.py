import socket
import threading
import time
import uuid

import numpy as np
import pytest

from fishstock import InputError
from fishstock.estimation.checkpoints import Checkpoint, fingerprint
from fishstock.estimation.replicates import replicate_rng, run_replicates
from tests.helpers import small_stock


def draw(task):
    return {"x": replicate_rng(7, task).normal(size=3), "pair": (task, float("inf")), 3: None}


def same(left, right):
    np.testing.assert_equal([o.value for o in left], [o.value for o in right])


def test_each_process_sets_up_once():
    outcomes = run_replicates("{}:{}".format, range(40), setup=uuid.uuid4, jobs=2)
    states, tasks = zip(*(outcome.value.split(":") for outcome in outcomes), strict=True)
    assert tasks == tuple(map(str, range(40)))
    assert len(set(states)) <= 2


def test_a_busy_worker_holds_back_no_other_task(tmp_path):
    flag = tmp_path / "second task done"

    def work(task):
        if task == 1:
            flag.touch()
        for _ in range(2000 * (task == 0)):
            if flag.exists():
                break
            time.sleep(0.01)
        return task > 0 or flag.exists()

    assert all(outcome.value for outcome in run_replicates(work, range(5), jobs=2))


def test_work_that_cannot_travel_is_named():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to another process"):
        run_replicates(lambda task: lock, range(4), jobs=2)


def test_an_interrupted_run_resumes_where_it_stopped(tmp_path):
    ran, checkpoint = [], Checkpoint(tmp_path, "a")

    def work(task):
        ran.append(task)
        if len(ran) == 8:
            raise KeyboardInterrupt
        return draw(task)

    with pytest.raises(KeyboardInterrupt):
        run_replicates(work, range(10), checkpoint=checkpoint, chunk_size=3)
    same(run_replicates(work, range(10), checkpoint=checkpoint), run_replicates(draw, range(10)))
    assert ran[8:] == [6, 7, 8, 9]
    assert Checkpoint(tmp_path, "other inputs").load() == {}


def test_damaged_and_pickled_checkpoints_are_run_again(tmp_path):
    checkpoint = Checkpoint(tmp_path, "a")
    first = run_replicates(draw, range(3), checkpoint=checkpoint)
    cut, pickled, _ = sorted(checkpoint.place.iterdir())
    cut.write_bytes(cut.read_bytes()[:100])
    with np.load(pickled) as arrays:
        index = arrays["index"]
    np.savez(pickled, index=index, array_0=np.array([{}], object))
    assert list(checkpoint.load()) == [2]
    same(run_replicates(draw, range(3), checkpoint=checkpoint), first)


def test_a_fingerprint_follows_content():
    assert fingerprint(small_stock(), 1) == fingerprint(small_stock(), 1)
    assert fingerprint(small_stock(), 1) != fingerprint(small_stock(natural_mortality=0.31), 1)


def test_an_unreachable_scheduler_is_an_input_error():
    # Imported inside the block, distributed would lose its defaults when the block ends.
    pytest.importorskip("distributed")
    dask = pytest.importorskip("dask")
    with socket.socket() as held, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot be reached"):
            run_replicates(draw, [1], scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")
    with pytest.raises(InputError, match="needs an address"):
        run_replicates(draw, [1], scheduler=" ")

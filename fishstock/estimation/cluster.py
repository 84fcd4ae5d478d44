"""Send chunks of work to Dask distributed, which is imported only when a scheduler is named."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from fishstock.errors import InputError


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of a scheduler that has a worker. Dask's own setting says how long to wait."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; in fishstock's folder, run: pip install '.[dask]'"
        ) from None
    place = f"scheduler '{address}'"
    # Given no address, Dask would start a cluster of its own or use one from its settings.
    if not address.strip():
        raise InputError("needs an address, such as tcp://HOST:8786", origin=place)
    dask = importlib.import_module("dask")
    patience = dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        client = distributed.Client(address, timeout=patience, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot be reached: {error}", origin=place) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=patience)
        except TimeoutError:
            raise InputError(f"has had no workers for {patience:g} s", origin=place) from None
        try:
            yield client
        except (
            CancelledError,
            distributed.KilledWorker,
            distributed.comm.CommClosedError,
        ) as error:
            raise InputError(f"could not finish the work: {error}", origin=place) from None


def threads(client: Any) -> int:
    """How many tasks the cluster can run at once."""
    return max(sum(client.nthreads().values()), 1)


def spread(
    client: Any, run: Callable[[Any, Any], Any], shared: Any, chunks: Sequence[Any]
) -> Generator[Any]:
    """``run(shared, chunk)`` of every chunk, as each finishes."""
    # As a task and not as scattered data, it can be made again if its worker is lost.
    common = client.submit(_identity, shared, pure=False)
    futures = (client.submit(run, common, _Parcel(chunk), pure=False) for chunk in chunks)
    for future in importlib.import_module("distributed").as_completed(futures, loop=client.loop):
        yield future.result()


class _Parcel:
    """Keeps Dask from searching a chunk for tasks and keys of its own."""

    def __init__(self, items: Any) -> None:
        self.items = items

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items)


def _identity(content: Any) -> Any:
    return content

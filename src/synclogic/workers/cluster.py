"""Chunks on a Dask cluster. Dask itself runs a chunk again when its worker dies."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from synclogic.errors import EngineError, InputError

_CONNECT_SECONDS = 3
_POLL_SECONDS = 0.005
_SECONDS_BETWEEN_COUNTS = 2
_SECONDS_WITHOUT_WORKERS = 60
_CHUNKS_PER_THREAD = 2


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """The cluster whose scheduler listens at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise EngineError(
            '--scheduler needs Dask. In a clone of synclogic, run: pip install ".[dask]"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler: is empty. Give an address like tcp://127.0.0.1:8786")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its failures reach us as exceptions
    try:
        client = Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise EngineError(
            f"--scheduler: no Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            "or leave the option out to run here."
        ) from None
    except ValueError as error:
        raise InputError(
            f"--scheduler: {address!r}: {error}. Give an address like tcp://127.0.0.1:8786"
        ) from None
    with client:
        yield Cluster(client, address)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._positions: dict[Any, int] = {}
        self._release = version("synclogic")
        self._last_saw_workers = time.monotonic()
        self._looked = 0.0
        self.width = 1
        self._count_workers()

    def submit(self, position: int, function: Callable[[Any], Any], task: Any) -> None:
        # As bytes, or Dask would take our tuples and dataclasses apart in search of its own objects.
        payload = pickle.dumps((function, task))
        with self._reachable():
            self._positions[self._client.submit(_run_chunk, self._release, payload, pure=False)] = position

    def next_finished(self) -> tuple[int, Any]:
        from distributed import KilledWorker

        with self._reachable():
            while not (done := [future for future in self._positions if future.done()]):
                self._count_workers()
                time.sleep(_POLL_SECONDS)
            try:
                return self._positions.pop(done[0]), done[0].result()
            except KilledWorker:
                raise EngineError(
                    "The cluster's workers kept dying on the same piece of work. Give them more memory."
                ) from None

    def _count_workers(self) -> None:
        """Workers may come and go."""
        now = time.monotonic()
        if now - self._looked < _SECONDS_BETWEEN_COUNTS:
            return
        with self._reachable():
            threads = sum(self._client.nthreads().values())
        self._looked, self.width = now, max(1, _CHUNKS_PER_THREAD * threads)
        if threads:
            self._last_saw_workers = now
        elif now - self._last_saw_workers > _SECONDS_WITHOUT_WORKERS:
            raise EngineError(
                f"--scheduler: {self._address} has had no workers for {_SECONDS_WITHOUT_WORKERS} s. "
                f"Start some with `dask worker {self._address}`."
            )

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise EngineError(
                    f"--scheduler: lost the Dask scheduler at {self._address}. Run the command again once it is back."
                ) from None
            if isinstance(error, ImportError | PackageNotFoundError):
                raise EngineError(
                    f"--scheduler: {error}. Install synclogic on every machine of the cluster."
                ) from None
            raise


def _run_chunk(release: str, payload: bytes) -> Any:
    if (installed := version("synclogic")) != release:
        raise EngineError(
            f"A worker has synclogic {installed}, and this is {release}. Install the same on both."
        )
    function, task = pickle.loads(payload)
    return function(task)

"""The workers of a Dask cluster, behind the same interface as the server's own."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Final

from tcountdb_proto import __version__
from tcountdb_server.calls import Backend, Call, MissingExtraError
from tcountdb_server.workers.pool import WorkerError, Workers
from tcountdb_server.workers.tasks.probe import describe_worker

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger(__name__)

_PATIENCE_SECONDS: Final = 10
_SECONDS_BETWEEN_COUNTS: Final = 1.0
_MOST_SKEW_SECONDS: Final = 2.0  # tasks get their deadlines as times of day


@contextmanager
def cluster_at(backend: Backend, call: Call, address: str) -> Iterator[Workers | None]:
    """None for no address. Dask gives the tasks of a lost worker to the others."""
    if not address:
        yield None
        return
    # Dask unpickles what a scheduler sends, so naming one is as good as running code here.
    backend.require_allowed(call, "cluster", address)
    if find_spec("distributed") is None:
        raise MissingExtraError("a cluster", "cluster")
    from concurrent.futures import CancelledError

    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkerError(f"no Dask scheduler answers at '{address}': {error}") from None
    try:
        _require_fit_workers(client, address)
        yield _ClusterWorkers(client)
    except (CancelledError, KilledWorker):
        raise WorkerError(f"the cluster at {address} was lost; what is done is stored") from None
    finally:
        client.close(timeout=_PATIENCE_SECONDS)


class _ClusterWorkers(Workers):
    """Counted anew as work goes on, since workers start one by one, and others may join."""

    def __init__(self, client: "Client") -> None:
        super().__init__(client.get_executor(pure=False), len(client.nthreads()))
        self._client, self._counted = client, time.monotonic()

    @property
    def count(self) -> int:
        """Processes, not threads: a task holds the GIL."""
        is_due = time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS
        if is_due and self._client.status == "running":
            with suppress(OSError):  # the tasks report a lost scheduler
                self._count = len(self._client.nthreads())
            self._counted = time.monotonic()
        return max(1, self._count)


def _require_fit_workers(client: "Client", address: str) -> None:
    try:
        client.wait_for_workers(1, _PATIENCE_SECONDS)
    except TimeoutError:
        raise WorkerError(f"the cluster at {address} has no workers") from None
    before = time.time()
    answers = client.run(describe_worker, on_error="return")
    for worker, answer in answers.items():
        if isinstance(answer, Exception) or answer[:2] != (__version__, True):
            raise WorkerError(f"worker {worker} needs tcountdb {__version__}, compiled")
        if not before - _MOST_SKEW_SECONDS < answer[2] < time.time() + _MOST_SKEW_SECONDS:
            raise WorkerError(f"the clock of worker {worker} differs from the server's")
    if any(threads > 1 for threads in client.nthreads().values()):
        _log.warning(
            "workers at %s have several threads, and use one core each; "
            "start them with --nworkers=-1 --nthreads 1",
            address,
        )

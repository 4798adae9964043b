"""The server process."""

import fcntl
import gc
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Final

from tcountdb_compute import is_compiled
from tcountdb_proto import __version__
from tcountdb_server.local_workers import LocalWorkers
from tcountdb_server.settings import Settings, StartError, parse_settings
from tcountdb_server.telemetry import start_logging

_MOST_FOR_LOOK_UPS: Final = 8  # one process feeds them, and could not keep more busy


def main() -> int:
    try:
        settings = parse_settings(sys.argv[1:])
    except StartError as error:
        print(f"tcountdb: {error}", file=sys.stderr)
        return 2
    start_logging(settings.log_level)
    gc.disable()  # until the libraries are loaded
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        if not is_compiled():
            raise StartError("the kernels are not compiled; install the package with pip")
        with (
            _sole_server(settings),
            closing(LocalWorkers(min(settings.workers, _MOST_FOR_LOOK_UPS))) as workers,
            closing(
                LocalWorkers(settings.workers, in_background=settings.address is not None)
            ) as searchers,
        ):
            workers.warm(1)
            # Imported here, so that the worker starts while gRPC and SQLAlchemy load.
            from tcountdb_server.serving import serve

            serve(settings, workers, searchers)
    except (StartError, OSError) as error:
        print(f"tcountdb: {error}", file=sys.stderr)
        return 1
    return 0


@contextmanager
def _sole_server(settings: Settings) -> Iterator[None]:
    """Hold the data folder's lock file, which also tells clients what kind of server this is."""
    settings.home.mkdir(parents=True, exist_ok=True)
    with (settings.home / "server.lock").open("a") as lock:
        patience = time.monotonic() + 2  # a client may be probing the lock
        while True:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > patience:
                    raise StartError(f"another server is using {settings.home}") from None
                time.sleep(0.02)
        lock.truncate(0)
        private = settings.idle_seconds is not None
        json.dump({"version": __version__, "private": private, "pid": os.getpid()}, lock)
        lock.flush()
        yield


if __name__ == "__main__":
    sys.exit(main())

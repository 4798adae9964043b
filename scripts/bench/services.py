"""A server and a Dask cluster on loopback, for the benchmarks and the tests."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass(frozen=True)
class Served:
    process: "subprocess.Popen[bytes]"
    address: str
    metrics: str | None
    log: Path


@dataclass(frozen=True)
class Cluster:
    address: str
    scheduler: "subprocess.Popen[bytes]"
    workers: "list[subprocess.Popen[bytes]]"


@contextmanager
def served(home: Path, *flags: object) -> Iterator[Served]:
    """`tcountdb serve` on a free port. Its log lies beside the data folder."""
    command = [sys.executable, "-m", "tcountdb", "serve", "--address", "127.0.0.1:0", "--json"]
    log = home.with_name(f"{home.name}.log")
    with (
        log.open("wb") as errors,
        subprocess.Popen(
            [*command, *map(str, flags)],
            env={**os.environ, "TCOUNTDB_HOME": str(home)},
            stdout=subprocess.PIPE,
            stderr=errors,
        ) as process,
    ):
        try:
            if not (process.stdout and (line := process.stdout.readline())):
                raise RuntimeError(f"the server did not start: {log.read_text()}")
            places = json.loads(line)
            yield Served(process, places["address"], places.get("metrics"), log)
        finally:
            process.terminate()


@contextmanager
def dask_cluster(folder: Path, workers: int) -> Iterator[Cluster]:
    """A scheduler, and workers of one thread that nothing restarts."""
    from distributed import Client

    file = folder / "scheduler.json"
    processes: list[subprocess.Popen[bytes]] = []

    def start(kind: str, *flags: str) -> None:
        command = [sys.executable, "-m", "dask", kind, "--scheduler-file", str(file)]
        with (folder / f"dask-{len(processes)}.log").open("wb") as log:
            processes.append(subprocess.Popen([*command, *_ON_LOOPBACK, *flags], stderr=log))

    try:
        start("scheduler", "--port", "0")
        for _ in range(workers):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", str(folder))
        while not (file.exists() and file.stat().st_size):
            if processes[0].poll() is not None:
                raise RuntimeError("the Dask scheduler did not start")
            time.sleep(0.05)
        with Client(scheduler_file=str(file), set_as_default=False) as client:
            client.wait_for_workers(workers, 60)
            address = client.scheduler.address
        yield Cluster(address, processes[0], processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()

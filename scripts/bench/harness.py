"""What the benchmarks share: the public data, a server on an empty database, and tables."""

import csv
import os
import statistics
import tempfile
import threading
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tcountdb import Client

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


class Peaks(threading.Thread):
    """The most that the server and its workers together held, and the size of the data folder."""

    def __init__(self, pid: int, folder: Path) -> None:
        super().__init__(daemon=True)
        self.memory = self.disk = 0
        self._server, self._folder = psutil.Process(pid), folder

    def run(self) -> None:
        processes = [self._server, *self._server.children(recursive=True)]
        while True:
            with suppress(psutil.Error, OSError):
                self.memory = max(self.memory, sum(p.memory_info().rss for p in processes))
                self.disk = max(self.disk, sum(f.stat().st_size for f in self._folder.rglob("*")))
            time.sleep(0.05)


def targets(data: Path) -> list[dict[str, str]]:
    with (data / "targets.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def source_of(row: dict[str, str], data: Path, suffix: str) -> Path | None:
    """The circuit, or else the published tensor."""
    name = row["name"]
    paths = [
        data / "circuits" / suffix / f"{name}.{suffix}",
        data / "circuits" / "applications" / f"{name.replace('gf2^', 'gf_2pow')}.qasm",
        data / "published" / "polytof" / "tensors" / f"{row['polytof_id']}.npy",
    ]
    return next((path for path in paths if path.exists()), None)


@contextmanager
def scratch_server(with_starter: bool = False) -> Iterator[Client]:
    os.environ["TCOUNTDB_STARTER"] = str(int(with_starter))
    with tempfile.TemporaryDirectory() as home, Client(home=home) as client:
        try:
            client.status()
            yield client
        finally:
            client.stop()


def median_seconds(job: Callable[[], object], runs: int) -> float:
    return statistics.median(timeit.repeat(job, "import gc; gc.enable()", number=1, repeat=runs))


def print_row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row("---", *["--:"] * (len(names) - 1))

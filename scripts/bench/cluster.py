"""Grows the table on the server's workers and on a Dask cluster that loses one, and compares."""

import argparse
import hashlib
import tempfile
import time
from pathlib import Path

import duckdb
import psutil
from harness import print_header, print_row
from services import Cluster, dask_cluster

from tcountdb import Client, GrowthProgress


def digest(home: Path) -> str:
    with duckdb.connect(str(home / "tcountdb.duckdb"), read_only=True) as connection:
        columns = connection.execute("FROM table_classes ORDER BY ALL").fetchnumpy()
    return hashlib.sha256(b"".join(column.tobytes() for column in columns.values())).hexdigest()


def processor_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def grow(home: Path, depth: int, cluster: Cluster | None, kills: bool) -> None:
    def on_progress(now: GrowthProgress) -> None:
        is_midway = (now.depth, now.stage, now.done) == (depth, "sifting", now.total // 3)
        if cluster and kills and is_midway:
            cluster.workers[0].kill()

    with Client(home=home) as client:
        server = psutil.Process(client.status().pid)
        address = cluster.address if cluster else None
        client.grow_table(depth - 1, cluster=address)
        remote = [psutil.Process(worker.pid) for worker in cluster.workers] if cluster else []
        groups = [server], server.children(), remote
        before, began = list(map(processor_seconds, groups)), time.perf_counter()
        classes = client.grow_table(depth, cluster=address, on_progress=on_progress)[-1]
        seconds = time.perf_counter() - began
        spent = [f"{processor_seconds(g) - b:.1f}" for g, b in zip(groups, before, strict=True)]
        client.stop()
    where = "cluster, one killed" if kills else "cluster" if cluster else "own workers"
    print_row(where, f"{classes:,}", f"{seconds:.1f}", *spent, digest(home)[:12])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depth", type=int, default=10)
    last = parser.parse_args().depth
    print_header("Where", "Classes", "Seconds", "Server", "Its workers", "Cluster", "SHA-256")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        grow(folder / "alone", last, None, kills=False)
        with dask_cluster(folder, 2) as two:
            grow(folder / "whole", last, two, kills=False)
            grow(folder / "killed", last, two, kills=True)

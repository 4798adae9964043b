"""Look-ups by many clients on loopback while a search runs, and many clients started at once."""

import argparse
import itertools
import multiprocessing
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
from harness import print_header, print_row
from services import served

from tcountdb import Client, TCountDBError

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
KINDS = "synth", "best", "optimize"
_PROCESSES = 2
_NAMES = "adder_8", "tof_5", "gf2^8_mult", "mod5_4", "ham15-low", "qft_4"


def table_hit(chance: random.Random) -> str:
    """One of some million circuits that the shallow table holds."""
    gates = ["h q[0];", "h q[1];", "s q[0];", "s q[1];", "cx q[0],q[1];", "cx q[1],q[0];"]
    body = "".join("".join(chance.choices(gates, k=3)) + "t q[0];" for _ in range(7))
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n{body}'


def look_up(client: Client, kind: str, chance: random.Random) -> Callable[[], object]:
    if kind == "synth":
        return partial(client.synth, table_hit(chance))
    if kind == "best":
        return partial(client.best, chance.choice(_NAMES))
    return partial(client.optimize, EXAMPLES / "adder_4.qasm", ancillas="unlimited")


def one_client(
    address: str, kinds: list[str], pause: float, start: float, end: float, seed: int
) -> tuple[list[float], int]:
    chance = random.Random(seed)
    times: list[float] = []
    errors = 0
    with Client(address, retries=0) as client:
        client.status()
        time.sleep(max(0.0, start - time.time()))
        while time.time() < end:
            time.sleep(pause and chance.expovariate(1 / pause))
            call, began = look_up(client, chance.choice(kinds), chance), time.perf_counter()
            try:
                call()
            except TCountDBError:
                errors += 1
            times.append(time.perf_counter() - began)
    return times, errors


def some_clients(
    run: Callable[[int], tuple[list[float], int]], seeds: range
) -> list[tuple[list[float], int]]:
    with ThreadPoolExecutor(len(seeds)) as pool:
        return list(pool.map(run, seeds))


def under_load(clients: int, seconds: float, kinds: list[str], pause: float) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        served(Path(folder) / "data") as server,
        Client(server.address) as client,
        ThreadPoolExecutor(1) as background,
        ProcessPoolExecutor(_PROCESSES, multiprocessing.get_context("spawn")) as pool,
    ):
        for seed, kind in itertools.product(range(40), KINDS):
            look_up(client, kind, random.Random(seed))()
        search = background.submit(client.grow_records, ["gf2^9_mult"], time=seconds + 6)
        start = time.time() + 5
        run = partial(one_client, server.address, kinds, pause, start, start + seconds)
        shares = [range(first, clients, _PROCESSES) for first in range(_PROCESSES)]
        futures = [pool.submit(some_clients, run, share) for share in shares]
        memory, before = [], psutil.cpu_times()
        for moment in (0.25, 0.5, 0.75, 0.99):
            time.sleep(start + moment * seconds - time.time())
            memory.append(str(psutil.Process(server.process.pid).memory_info().rss // 2**20))
        stolen = getattr(psutil.cpu_times(), "steal", 0.0) - getattr(before, "steal", 0.0)
        stolen /= sum(psutil.cpu_times()) - sum(before)
        results = [result for future in futures for result in future.result()]
        search.result()
    times = [each for own, _ in results for each in own]
    percentiles = statistics.quantiles(times, n=100)
    print_row(
        ", ".join(kinds),
        f"{1000 * pause:.0f}",
        f"{len(times) / seconds:,.0f}",
        sum(errors for _, errors in results),
        f"{1000 * percentiles[49]:.1f}",
        f"{1000 * percentiles[98]:.1f}",
        ", ".join(memory),
        f"{stolen:.0%}",
    )


def started_at_once(clients: int) -> None:
    command = [sys.executable, "-m", "tcountdb", "optimize", str(EXAMPLES / "adder_4.qasm")]
    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        processes = [
            subprocess.Popen(command, env={"TCOUNTDB_HOME": home}, stdout=subprocess.DEVNULL)
            for _ in range(clients)
        ]
        done = sum(process.wait() == 0 for process in processes)
        print(f"{done} of {clients} commands succeeded in {time.perf_counter() - began:.1f} s\n")
        Client(home=home).stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--at-once", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument(
        "--pauses", nargs="+", type=float, default=[0.1, 0.05, 0.0], help="mean seconds"
    )
    given = parser.parse_args()
    if given.at_once:
        started_at_once(given.at_once)
    print_header(
        "Look-ups", "Pause, ms", "A second", "Errors", "p50, ms", "p99, ms", "Memory, MB", "Stolen"
    )
    for mean in given.pauses:
        under_load(given.clients, given.seconds, given.kinds, mean)

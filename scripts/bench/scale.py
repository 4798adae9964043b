"""The quick pass on large circuits, and how much a search adds to it."""

import argparse
import tempfile
import time
from pathlib import Path

from harness import Peaks, print_header, print_row
from large_circuits import adder, multiplier
from services import served

from tcountdb import Client

_LIMITS = "--max-qubits=400000", "--max-gates=6000000", f"--max-input-bytes={2**27}"


def measure(name: str, text: str, seconds: float) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        served(Path(folder) / "data", *_LIMITS) as server,
        Client(server.address) as client,
    ):
        time.sleep(1.5)  # until the workers have started
        (peaks := Peaks(server.process.pid, Path(folder))).start()
        time.sleep(0.2)
        idle, started = peaks.memory, time.perf_counter()
        quick = client.optimize(text, time=0, fresh=True)
        passed, grown = time.perf_counter() - started, peaks.memory - idle
        searched = client.optimize(text, time=seconds, fresh=True)
        beyond = time.perf_counter() - started - 2 * passed
    gates = text.count(";")
    print_row(
        name,
        f"{gates:,}",
        f"{quick.qubits:,}",
        f"{quick.input_t_count:,} → {quick.t_count:,}",
        f"{passed:.2f}",
        f"{1e6 * passed / gates:.1f}",
        grown // 2**20,
        f"{searched.t_count:,}",
        f"{beyond:.1f}",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gates", nargs="+", type=float, default=[1e4, 1e5, 1e6, 5e6])
    parser.add_argument("--time", type=float, default=10)
    given = parser.parse_args()
    quick_pass = "T-count", "Seconds", "µs a gate", "Added MB"
    print_header("Circuit", "Gates", "Qubits", *quick_pass, "T after search", "Seconds beyond")
    for family in adder, multiplier:
        for gates in given.gates:
            measure(family.__name__, family(int(gates)), given.time)

"""Running other people's optimisers on one thread, and reading what they print."""

import os
import pty
import re
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

_TIME_TZAP = """
import statistics, sys, time, tzap
text, times = open(sys.argv[1]).read(), []
for _ in range(int(sys.argv[3])):
    started = time.perf_counter()
    result = tzap.optimize_qasm(text, level=sys.argv[2], decompose_ccx=True)
    times.append(time.perf_counter() - started)
names = [line.split()[0] for line in result.qasm.splitlines() if line.strip()]
others = sum(map(names.count, ["OPENQASM", "include", "qreg", "creg"]))
print(names.count("t") + names.count("tdg"), names.count("cx") + names.count("cz"))
print(len(names) - others, statistics.median(times))
"""


class Reached(NamedTuple):
    cost: int
    seconds: float


def fasttodd(program: Path, circuit: Path) -> Reached:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "circuits" / "outputs").mkdir(parents=True)
        started = time.perf_counter()
        printed = _printed([program, circuit], folder)
        return Reached(_last(r"T-count: (\d+)", printed), time.perf_counter() - started)


def polytof_beams(programs: Path, tensor: Path, beam: int) -> Reached:
    """Basis change optimisation, and then symplectic elimination."""
    words = 1 if np.load(tensor)[0, 0] <= 64 else 2
    flags = ["-b", str(beam), "-t", "1"]
    with _polytof_folder(tensor) as folder:
        started = time.perf_counter()
        _printed([programs / "bco", "1", "-o", "2", "--save", *flags], folder)
        printed = _printed([programs / f"topp{words}", "2", "--sge", *flags], folder)
        return Reached(_last(r"Best rank: (\d+)", printed), time.perf_counter() - started)


def polytof_flips(program: Path, tensor: Path, pool: int, seconds: float) -> tuple[Reached, float]:
    """The lowest rank that it reports within this time, and its flips a second."""
    command = [str(program), "1", "--fgs", "--plus", "-t", "1", "-s", str(pool)]
    best, flips, walking = Reached(0, 0.0), 0.0, 0.0
    # On a terminal it prints each line at once.
    ours, theirs = pty.openpty()
    with (
        _polytof_folder(tensor) as folder,
        subprocess.Popen(command, cwd=folder, stdout=theirs) as process,
        os.fdopen(ours) as lines,
        suppress(OSError),
    ):
        started = time.perf_counter()
        os.close(theirs)
        threading.Timer(seconds, process.kill).start()
        for line in lines:
            if rate := re.match(r"Flips: ([\d.]+) M/s \* ([\d.]+)s", line):
                flips += 1e6 * float(rate[1]) * float(rate[2])
                walking += float(rate[2])
            elif rank := re.match(r"Collected: [1-9]\d* @ rank (\d+)", line):
                best = Reached(int(rank[1]), time.perf_counter() - started)
    return best, flips / walking


def pyzx_full_reduce(circuit: Path) -> Reached:
    """Without reading the file or extracting a circuit."""
    from pyzx.circuit import Circuit
    from pyzx.simplify import full_reduce, tcount

    graph = Circuit.load(str(circuit)).to_basic_gates().to_graph()
    started = time.perf_counter()
    full_reduce(graph)
    return Reached(tcount(graph), time.perf_counter() - started)


def tzap(python: Path, circuit: Path, level: str, runs: int) -> tuple[Reached, tuple[int, int]]:
    """The median call from text to text, in a Python that has tzap; its two-qubit and all gates."""
    printed = _printed([python, "-c", _TIME_TZAP, circuit, level, str(runs)], ".")
    count, pairs, gates, seconds = printed.split()
    return Reached(int(count), float(seconds)), (int(pairs), int(gates))


@contextmanager
def _polytof_folder(tensor: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        (tensors := Path(folder) / "data" / "tensors").mkdir(parents=True)
        shutil.copyfile(tensor, tensors / "0001.npy")
        yield folder


def _printed(command: list[str | Path], folder: str) -> str:
    return subprocess.check_output(command, cwd=folder, text=True)


def _last(pattern: str, text: str) -> int:
    return int(re.findall(pattern, text)[-1])

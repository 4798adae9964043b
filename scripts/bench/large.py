"""Large public circuits through a running server, beside tzap at -O3.

The .qc files are written out in Clifford+T gates first, each Toffoli as in Nielsen and Chuang.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import peer_programs
from harness import print_header, print_row, scratch_server
from large_circuits import in_t_gates

from tcountdb import CircuitResult, Client
from tcountdb_compute.formats.circuits.files import read_circuit
from tcountdb_compute.limits import Limits


def timed(client: Client, text: str, **options: Any) -> tuple[CircuitResult, float]:
    """As at first sight: nothing stored can answer, and the file and its proof are stored anew."""
    client.forget(all=True)
    started = time.perf_counter()
    result = client.optimize(text, name="large", **options)
    return result, time.perf_counter() - started


def counts(result: CircuitResult) -> list[str]:
    return [f"{count:,}" for count in (result.t_count, result.two_qubit_gates, result.gates)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--tzap", type=Path, required=True, help="a Python that has tzap")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--time", type=float, default=10)
    given = parser.parse_args()
    print_header("Circuit", "Gates", "Run", "Seconds", "T", "Two-qubit gates", "All gates")
    ratios: list[float] = []
    with scratch_server(with_starter=True) as client, tempfile.TemporaryDirectory() as folder:
        for path in given.files:
            text = in_t_gates(read_circuit(path.read_bytes(), Limits()).circuit)
            (written := Path(folder) / "large.qasm").write_text(text)
            peer, sizes = peer_programs.tzap(given.tzap.absolute(), written, "O3", given.runs)
            cells = f"{peer.seconds:.2f}", *(f"{count:,}" for count in (peer.cost, *sizes))
            print_row(path.stem, f"{text.count(';') - 3:,}", "tzap", *cells)
            quick = [timed(client, text, time=0) for _ in range(given.runs)]
            seconds = statistics.median(each for _, each in quick)
            ratios.append(peer.seconds / seconds)
            print_row("", "", "`--time 0`", f"{seconds:.2f}", *counts(quick[0][0]))
            for ancillas in (0, "unlimited") if given.time else ():
                result, seconds = timed(client, text, time=given.time, ancillas=ancillas)
                label = f"`--time {given.time:g}`" + ", ancillas" * bool(ancillas)
                print_row("", "", label, f"{seconds:.2f}", *counts(result))
    mean = statistics.geometric_mean(ratios)
    print(f"\ntzap's time over ours: {mean:.2f} in geometric mean, and at least {min(ratios):.2f}")


if __name__ == "__main__":
    main()

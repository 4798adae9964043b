"""Latency of synth over gRPC: solved cases, the search beside meet-in-the-middle, table hits."""

import argparse
import gc
import json
import random
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from harness import DATA, print_header, print_row, scratch_server
from qiskit import qasm2
from qiskit.quantum_info import Operator

from tcountdb import Client, SynthResult

Result = TypeVar("Result")


def timed(call: Callable[[], Result]) -> tuple[Result, float]:
    """The result, and the milliseconds that it took."""
    started = time.perf_counter()
    return call(), 1000 * (time.perf_counter() - started)


def random_circuit(chance: random.Random, t_gates: int) -> str:
    cliffords = ["h q[0]", "h q[1]", "s q[0]", "s q[1]", "cx q[0],q[1]", "cx q[1],q[0]"]
    gates = []
    for _ in range(t_gates):
        qubit = chance.randrange(2)
        gates += [*chance.choices(cliffords, k=2), f"h q[{qubit}]", f"t q[{qubit}]"]
    return 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n' + ";\n".join([*gates, ""])


def solve_cases(client: Client, cases: list[dict[str, Any]]) -> None:
    times = []
    for case in cases:
        result, milliseconds = timed(partial(client.synth, case["qasm"]))
        if not result.optimal or result.t_count != case["optimal_t_count"]:
            raise SystemExit(f"T-count {result.t_count}, not {case['optimal_t_count']}")
        times.append(milliseconds)
    median = statistics.median(times)
    print(f"{len(cases)} cases optimal: median {median:.1f} ms, longest {max(times):.0f} ms\n")


def compare_methods(client: Client, cases: list[dict[str, Any]]) -> None:
    print_header("T-count", "cases", "search, ms", "meet-in-the-middle, ms")
    for count in range(10, 19, 2):
        texts = [case["qasm"] for case in cases if case["optimal_t_count"] == count]
        medians = []
        for method in ("search", "mitm"):
            runs = [
                timed(partial(client.synth, t, method=method, fresh=True, time=300)) for t in texts
            ]
            if any(not result.optimal or result.t_count != count for result, _ in runs):
                raise SystemExit(f"{method} did not prove T-count {count}")
            medians.append(f"{statistics.median(milliseconds for _, milliseconds in runs):,.1f}")
        print_row(count, len(texts), *medians)
    print()


def table_hits(client: Client) -> None:
    """Random circuits with as many T gates as the table is deep. No answer is cached."""
    chance, depth = random.Random(0), len(client.status().table_layers) - 1
    texts = [random_circuit(chance, depth) for _ in range(11_000)]
    matrices = [Operator(qasm2.loads(text)).data for text in texts]
    gc.freeze()  # Qiskit is loaded only to make the inputs
    print_header("table hit from", "median of one call, ms", "per second in a batch")
    for name, inputs in (("a matrix", matrices), ("a circuit", texts)):
        single = statistics.median(timed(partial(client.synth, each))[1] for each in inputs[:1000])
        runs = [timed(partial(client.synth_many, inputs[1000:])) for _ in range(5)]
        results, milliseconds = runs[0][0], statistics.median(run[1] for run in runs)
        if not all(isinstance(r, SynthResult) and r.argument == "table" for r in results):
            raise SystemExit("not every request was a table hit")
        print_row(name, f"{single:.2f}", f"{1000 * len(results) / milliseconds:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["cases", "methods", "hits"])
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--depth", type=int, default=0, help="grow the table first")
    given = parser.parse_args()
    with (given.data / "two_qubit" / "optimal.jsonl").open() as file:
        cases = [json.loads(line) for line in file]
    with scratch_server() as client:
        client.grow_table(given.depth)
        if "cases" in given.parts:
            solve_cases(client, cases)
        if "methods" in given.parts:
            compare_methods(client, cases)
        if "hits" in given.parts:
            table_hits(client)


if __name__ == "__main__":
    main()

"""Random circuits against an empty database: no internal error, and no bound that is beaten.

Each is sent in one ancilla mode, and its result is then sent again under the same rules. Neither
may be cheaper than a bound of scope "operator" that the other was given.
"""

import argparse
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

from harness import print_header, print_row, scratch_server

from tcountdb import CircuitResult, Client, TCountDBError

MODES: list[int | Literal["unlimited"]] = [0, 1, 2, "unlimited"]
_GATES = {
    1: "h h h x y z s sdg t t tdg tdg sx p(pi/4) rz(-pi/4)".split(),
    2: "cx cx cx cz cy ch cs csdg swap".split(),
    3: "ccx ccx ccx ccz cswap rccx".split(),
    4: ["mcx"],
    5: ["mcx"],
}
_KEPT = (
    "measure {0} -> c[0]",
    "reset {0}",
    "barrier {0}",
    "rz(0.3) {0}",
    "if(c==1) t {0}",
    "if(c==0) h {0}",
)


def random_circuit(chance: random.Random) -> str:
    qubits, kept_share = chance.choice([1, 2, 2, 3, 4, 5, 5, 6, 7]), chance.choice([0, 0, 0.1])
    lines = ["OPENQASM 2.0", 'include "qelib1.inc"', f"qreg q[{qubits}]", "creg c[1]"]
    for _ in range(chance.randint(1, 40)):
        size = min(qubits, chance.choices([1, 2, 3, 4, 5], [8, 6, 5, 1, 0.3])[0])
        wires = [f"q[{wire}]" for wire in chance.sample(range(qubits), size)]
        if chance.random() < kept_share:
            lines.append(chance.choice(_KEPT).format(*wires))
        else:
            lines.append(f"{chance.choice(_GATES[size])} {','.join(wires)}")
    return ";\n".join([*lines, ""])


def faults_of(results: list[CircuitResult]) -> list[str]:
    bound = max(each.lower_bound * (each.bound_scope == "operator") for each in results)
    faults = [
        f"{each.t_count} T beat the bound {bound}" for each in results if each.t_count < bound
    ]
    for each in results:
        if each.lower_bound > each.t_count or (each.optimal and each.rotations):
            faults.append(f"{each.t_count} T and {each.rotations} rotations, {each.lower_bound=}")
    return faults


def tally(client: Client, seed: int, seconds: float | None) -> tuple[list[str], Counter[str]]:
    """What is wrong with this seed's results, and of what kind they are."""
    counts: Counter[str] = Counter()
    text, ancillas = random_circuit(random.Random(seed)), MODES[seed % len(MODES)]
    try:
        results = [first := client.optimize(text, ancillas=ancillas, time=seconds)]
        if first.lower_bound and first.bound_scope == "operator":
            counts["operator bounds above 0"] += 1
            again = client.optimize(first.circuit, ancillas=ancillas, time=seconds, fresh=True)
            results.append(again)
    except TCountDBError as error:
        return [str(error)], counts
    counts["with ancillas used"] += bool(first.ancillas)
    counts["with rotations left"] += bool(first.rotations)
    counts[f"optimal ({first.bound_scope})"] += first.optimal
    return faults_of(results), counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--time", type=float, help="seconds of search, if not the default")
    parser.add_argument("--clients", type=int, default=8)
    given = parser.parse_args()
    counts, started = Counter({"circuits": given.count, "faults": 0}), time.time()
    seeds = range(given.first, given.first + given.count)
    with scratch_server(with_starter=True) as client, ThreadPoolExecutor(given.clients) as pool:
        tallies = pool.map(lambda seed: tally(client, seed, given.time), seeds)
        for seed, (faults, kinds) in zip(seeds, tallies, strict=True):
            counts.update(kinds)
            if seed % 250 == 0:
                print(f"seed {seed}", file=sys.stderr, flush=True)
            for fault in faults:
                counts["faults"] += 1
                print(f"seed {seed}: {fault}", flush=True)
    print_header(*counts, "seconds")
    print_row(*counts.values(), round(time.time() - started))

"""`transpile` at level 3 with Qiskit's optimisation stage and with ours. Exits with 1 on a miss."""

import argparse
import math
import sys
import time
from pathlib import Path

from harness import DATA, print_header, print_row, scratch_server
from mqt import qcec
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.quantum_info import Operator, random_statevector
from qiskit.transpiler import CouplingMap

BASIS = ["cx", "h", "s", "sdg", "x", "y", "z", "t", "tdg"]
OPERATOR_QUBITS = 7
STATE_QUBITS = 18


def counts(circuit: QuantumCircuit) -> tuple[int, int]:
    """T gates and CNOTs."""
    names = circuit.count_ops()
    return names.get("t", 0) + names.get("tdg", 0), names.get("cx", 0)


def grid(qubits: int) -> CouplingMap:
    rows = math.isqrt(qubits)
    return CouplingMap.from_grid(rows, math.ceil(qubits / rows))


def keeps_to(circuit: QuantumCircuit, coupling: CouplingMap | None) -> bool:
    pairs = {tuple(circuit.find_bit(q).index for q in step.qubits) for step in circuit.data}
    off_map = coupling and {pair for pair in pairs if len(pair) > 1} - set(coupling.get_edges())
    return set(circuit.count_ops()) <= set(BASIS) and not off_map


def without_layout(circuit: QuantumCircuit) -> QuantumCircuit:
    return QuantumCircuit(circuit.num_qubits).compose(circuit)


def check(reference: QuantumCircuit, ours: QuantumCircuit, seconds: float) -> str:
    """How the two were found equal, "undecided" or "WRONG"."""
    reference, ours = without_layout(reference), without_layout(ours)
    if ours.num_qubits <= OPERATOR_QUBITS:
        return "Operator" if Operator(reference) == Operator(ours) else "WRONG"
    # One checker at a time: an incomplete one that finishes first ends the run with no verdict.
    for name in ("zx", "alternating"):
        verdict = qcec.verify(
            reference,
            ours,
            run_zx_checker=name == "zx",
            run_alternating_checker=name == "alternating",
            run_simulation_checker=False,
            timeout=seconds,
        ).equivalence.name
        if verdict in ("equivalent", "equivalent_up_to_global_phase"):
            return "QCEC"
    if verdict == "not_equivalent":
        return "WRONG"
    if ours.num_qubits <= STATE_QUBITS:
        state = random_statevector(2**ours.num_qubits, seed=0)
        return "random state" if state.evolve(reference) == state.evolve(ours) else "WRONG"
    verdict = qcec.verify(
        reference, ours, run_zx_checker=False, run_alternating_checker=False, timeout=seconds
    ).equivalence.name
    words = {"probably_equivalent": "basis states", "not_equivalent": "WRONG"}
    return words.get(verdict, "undecided")


def readable(paths: list[Path]) -> dict[str, QuantumCircuit]:
    circuits = {}
    for path in paths:
        try:
            circuits[path.stem] = qasm2.load(path)
        except qasm2.QASM2ParseError as error:
            print(f"left out, since Qiskit cannot read it: {error}", file=sys.stderr)
    return circuits


def measure(
    name: str, circuit: QuantumCircuit, given: argparse.Namespace, home: Path
) -> tuple[int, int, bool]:
    """Prints a row. Returns both T-counts, and whether nothing was found wrong."""
    coupling = grid(circuit.num_qubits) if given.grid else None
    options = {
        "basis_gates": BASIS,
        "coupling_map": coupling,
        "optimization_level": 3,
        "seed_transpiler": given.seed,
    }
    theirs = transpile(circuit, **options)
    started = time.perf_counter()
    ours = transpile(
        circuit,
        optimization_method="tcountdb",
        unitary_synthesis_method="tcountdb" if given.unitaries else "default",
        unitary_synthesis_plugin_config={"tcountdb": {"time": given.time, "home": home}},
        **options,
    )
    seconds = time.perf_counter() - started
    # A layout permutes the qubits. Qiskit's output then has the same one and stands for the input.
    verdict = check(circuit if ours.layout is None else theirs, ours, given.check_time)
    if ours.layout != theirs.layout or not keeps_to(ours, coupling):
        verdict = "WRONG"
    (t_before, cx_before), (t_after, cx_after) = counts(theirs), counts(ours)
    row = t_before, t_after, cx_before, cx_after, f"{seconds:.1f}", verdict
    print_row(name, circuit.num_qubits, *row)
    return t_before, t_after, verdict != "WRONG"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="by default all circuits")
    parser.add_argument("--time", type=float, default=10, help="seconds of search for a circuit")
    parser.add_argument("--check-time", type=float, default=10, help="seconds for each checker")
    parser.add_argument("--grid", action="store_true", help="route onto a near-square grid")
    parser.add_argument("--unitaries", action="store_true", help="also use our unitary synthesis")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path, default=DATA)
    given = parser.parse_args()
    folder = given.data / "circuits" / "qasm"
    paths = [folder / f"{name}.qasm" for name in given.names] or sorted(folder.glob("*.qasm"))
    if not paths:
        parser.error(f"no circuits in {folder}")
    circuits = readable(paths)
    print_header(
        "Circuit", "Qubits", "Qiskit T", "Our T", "Qiskit CX", "Our CX", "Seconds", "Equal by"
    )
    with scratch_server() as client:
        home = Path(client.status().database).parent
        rows = [measure(name, circuit, given, home) for name, circuit in circuits.items()]
    lower = sum(after < before for before, after, _ in rows)
    totals = sum(row[0] for row in rows), sum(row[1] for row in rows)
    print(f"\nLower on {lower} of {len(rows)}; in all {totals[0]} -> {totals[1]} T gates")
    sys.exit(not all(right and after <= before for before, after, right in rows))


if __name__ == "__main__":
    main()

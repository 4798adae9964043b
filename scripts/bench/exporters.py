"""Has other tools export circuits into a folder, each beside its unitary by the same tool.

It runs in a Python that has those tools, and imports nothing of ours.
"""

import math
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

CONTROLS = (2, 3, 4, 5, 7)
WIDE_CONTROLS = (12, 32)  # too many for a matrix
FOURIER = 5
ANGLES = (0.3, 1.1, -0.7, 2.3)

# The circuit's name, the form of the export, its text, and the unitary with qubit 0 as the low bit.
Export = tuple[str, str, str, Any]


def adder(bits: int = 2) -> list[tuple[int, ...]]:
    """Cuccaro's, as the wires of its CNOTs and Toffolis."""
    stages = [(2 * bit, 2 * bit + 1, 2 * bit + 2) for bit in range(bits)]
    up = [gate for c, b, a in stages for gate in ((a, b), (a, c), (c, b, a))]
    down = [gate for c, b, a in stages[::-1] for gate in ((c, b, a), (a, c), (c, b))]
    return [*up, (2 * bits, 2 * bits + 1), *down]


def fourier(hadamard: Callable[[int], Any], phase: Callable[[int, int, float], Any]) -> None:
    for target in range(FOURIER):
        hadamard(target)
        for control in range(target + 1, FOURIER):
            phase(control, target, math.pi / 2 ** (control - target))


def low_bit_first(matrix: Any) -> Any:
    qubits = len(matrix).bit_length() - 1
    order = [int(f"{index:0{qubits}b}"[::-1], 2) for index in range(len(matrix))]
    return np.asarray(matrix)[np.ix_(order, order)]


def qiskit() -> Iterator[Export]:
    tool, library = import_module("qiskit"), import_module("qiskit.circuit.library")
    gates = {f"mcx {count}": library.MCXGate(count) for count in CONTROLS + WIDE_CONTROLS}
    gates["mcx 6, some negative"] = library.MCXGate(6, ctrl_state=0b010011)
    gates["mcz 6"] = library.MCPhaseGate(math.pi, 6)
    gates["adder"] = library.FullAdderGate(2)
    gates["fourier"] = library.QFTGate(FOURIER)
    for name, gate in gates.items():
        circuit = tool.QuantumCircuit(gate.num_qubits)
        circuit.append(gate, circuit.qubits)
        is_small = gate.num_qubits < 10
        matrix = import_module("qiskit.quantum_info").Operator(circuit).data if is_small else None
        for form in ("qasm2", "qasm3"):
            yield name, form, import_module(f"qiskit.{form}").dumps(circuit), matrix


def cirq() -> Iterator[Export]:
    tool = import_module("cirq")
    q = tool.LineQubit.range(10)
    circuits = {f"mcx {n}": [tool.X(q[n]).controlled_by(*q[:n])] for n in CONTROLS}
    circuits["adder"] = [tool.X(q[g[-1]]).controlled_by(*(q[i] for i in g[:-1])) for g in adder()]
    circuits["fourier"] = [tool.qft(*q[:FOURIER])]
    for name, gates in circuits.items():
        circuit = tool.Circuit(gates)
        matrix = low_bit_first(circuit.unitary())
        for version in "23":
            yield name, f"qasm{version}", circuit.to_qasm(version=f"{version}.0"), matrix


def pennylane() -> Iterator[Export]:
    tool = import_module("pennylane")
    circuits = {f"mcx {n}": [tool.MultiControlledX(wires=range(n + 1))] for n in CONTROLS}
    circuits["adder"] = [tool.SemiAdder([0, 1], [2, 3], [4])]
    circuits["adder, by phases"] = [tool.Adder(3, range(4))]
    circuits["fourier"] = [tool.QFT(range(FOURIER))]
    circuits["global phases"] = [tool.SX(0), tool.GlobalPhase(0.3), tool.GlobalPhase(0.4, [0, 1])]
    for name, gates in circuits.items():
        tape = tool.tape.QuantumScript(gates)
        wires = tool.wires.Wires(sorted(tape.wires))
        text = tool.to_openqasm(tape, wires=wires, measure_all=False)
        yield name, "qasm2", text, tool.matrix(tape, wire_order=wires[::-1])


def pytket() -> Iterator[Export]:
    tool, passes = import_module("pytket"), import_module("pytket.passes")
    kinds, write = tool.OpType, import_module("pytket.qasm").circuit_to_qasm_str
    circuits = {
        f"mcx {n}": tool.Circuit(n + 1).add_gate(kinds.CnX, list(range(n + 1))) for n in CONTROLS
    }
    sums = circuits["adder"] = tool.Circuit(6)
    for gate in adder():
        sums.add_gate(kinds.CnX, list(gate))
    waves = circuits["fourier"] = tool.Circuit(FOURIER)
    fourier(waves.H, lambda control, target, angle: waves.CU1(angle / math.pi, control, target))
    native = tool.Circuit(2).PhasedX(*ANGLES[:2], 0).ZZMax(0, 1).Rz(0.2, 1).ZZPhase(0.3, 0, 1)
    circuits["native gates"] = native.TK2(*ANGLES[:3], 0, 1).V(0).CSXdg(0, 1).ISWAP(0.4, 0, 1)
    for name, circuit in circuits.items():
        matrix = low_bit_first(circuit.get_unitary())
        for library, last in (("qelib1", "Rx"), ("hqslib1", "PhasedX")):
            try:
                text = write(circuit, header=library)
            except import_module("pytket.qasm.qasm").QASMUnsupportedError:
                rebased = circuit.copy()
                pair = kinds.CX if library == "qelib1" else kinds.ZZPhase
                passes.AutoRebase({pair, kinds.Rz, getattr(kinds, last)}).apply(rebased)
                text = write(rebased, header=library)
            yield name, library, text, matrix


def braket() -> Iterator[Export]:
    tool = import_module("braket.circuits")
    circuits = {f"mcx {n}": tool.Circuit().x(n, control=range(n)) for n in CONTROLS}
    circuits["mcx 3, some negative"] = tool.Circuit().x(0, control=[1, 2, 3], control_state="010")
    sums = circuits["adder"] = tool.Circuit()
    for gate in adder():
        (sums.cnot if len(gate) == 2 else sums.ccnot)(*gate)
    waves = circuits["fourier"] = tool.Circuit()
    fourier(waves.h, waves.cphaseshift)
    named = circuits["named gates"] = tool.Circuit()
    for (qubits, angles), names in {
        (1, 0): "i h x y z s si t ti v vi",
        (1, 1): "rx ry rz phaseshift gpi gpi2",
        (1, 2): "prx",
        (1, 3): "u",
        (2, 0): "cnot swap iswap cv cy cz ecr",
        (2, 1): "pswap xy cphaseshift cphaseshift00 cphaseshift01 cphaseshift10 xx yy zz",
        (2, 3): "ms",
        (3, 0): "ccnot cswap",
    }.items():
        for name in names.split():
            getattr(named, name)(*range(qubits), *ANGLES[:angles])
    for name, circuit in circuits.items():
        yield name, "qasm3", circuit.to_ir("OPENQASM").source, low_bit_first(circuit.to_unitary())


def pyzx() -> Iterator[Export]:
    """It has no gate with more than two controls."""
    new = import_module("pyzx").Circuit
    circuits = {"mcx 2": new(3), "adder": new(6), "fourier": new(FOURIER)}
    circuits["mcx 2"].add_gate("TOF", 0, 1, 2)
    for gate in adder():
        circuits["adder"].add_gate("CNOT" if len(gate) == 2 else "TOF", *gate)
    add, ratio = circuits["fourier"].add_gate, import_module("fractions").Fraction
    fourier(lambda wire: add("HAD", wire), lambda c, t, a: add("CPhase", c, t, ratio(a / math.pi)))
    for name, circuit in circuits.items():
        matrix = low_bit_first(circuit.to_matrix())
        yield name, "qasm2", circuit.to_qasm(), matrix
        yield name, "qasm3", circuit.to_qasm(version=3), matrix
        yield name, "quipper", circuit.to_basic_gates().to_quipper(), matrix
        if name != "fourier":
            yield name, "qc", circuit.to_qc(), matrix


TOOLS = {tool.__name__: tool for tool in (qiskit, cirq, pennylane, pytket, braket, pyzx)}

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for tool_name in sys.argv[2:]:
        for number, (circuit_name, form, text, unitary) in enumerate(TOOLS[tool_name]()):
            stem = f"{tool_name}-{number:02}-{form}-{circuit_name}"
            (folder / f"{stem}.txt").write_text(text)
            if unitary is not None:
                np.save(folder / f"{stem}.npy", unitary)

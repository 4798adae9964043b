"""Reads what other tools export, and compares it with each tool's own unitary."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from exporters import TOOLS
from harness import print_header, print_row
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit.gates import t_count
from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.circuit.model import Circuit, Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.files import read_circuit
from tcountdb_compute.limits import Limits

_GATES = get_standard_gate_name_mapping()
_TOLERANCE = 1e-6  # Cirq writes ten digits of each angle


def agreement(circuit: Circuit, unitary: Path) -> str:
    """An export too wide for a matrix is of one mcx."""
    if not unitary.exists():
        is_mcx = circuit.instructions == [Instruction("mcx", tuple(range(circuit.qubits)))]
        return "one mcx" if is_mcx else "not compared"
    built = QuantumCircuit(circuit.qubits, global_phase=circuit.global_phase)
    for name, qubits, params, _clbits, _condition in circuit.instructions:
        if name == "mcx":
            built.append(MCXGate(len(qubits) - 1), qubits)
        elif name != "measure":  # Braket ends every circuit with them
            built.append(_GATES[name].base_class(*params), qubits)
    ours, theirs = Operator(built).data, np.load(unitary)
    if np.abs(ours - theirs).max() < _TOLERANCE:
        return "equal"
    phase = np.exp(1j * np.angle(np.vdot(ours, theirs)))
    return "up to phase" if np.abs(phase * ours - theirs).max() < _TOLERANCE else "WRONG"


def report(folder: Path, tools: list[str]) -> int:
    """The number of exports that were refused or misread."""
    print_header("tool", "form", "circuit", "unitary", "gates", "T", "kept", "seconds")
    faults = 0
    for path in (path for tool in tools for path in sorted(folder.glob(f"{tool}-*.txt"))):
        tool, _number, form, name = path.stem.split("-", 3)
        started = time.perf_counter()
        try:
            circuit = read_circuit(path.read_bytes(), Limits()).circuit
        except InputError as error:
            print_row(tool, form, name, f"REFUSED: {error}")
            faults += 1
            continue
        seconds = f"{time.perf_counter() - started:.2f}"
        program = lower(circuit, Limits())
        kept = sum(each.name != "measure" for each in program.kept)
        verdict = agreement(circuit, path.with_suffix(".npy"))
        gates = len(circuit.instructions)
        print_row(tool, form, name, verdict, gates, t_count(program.gates), kept, seconds)
        faults += verdict == "WRONG"
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="a Python that has the tools")
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--keep", type=Path, help="a folder in which the exports stay")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        exporters = Path(__file__).with_name("exporters.py")
        subprocess.run([options.python, exporters, folder, *options.tools], check=True)
        faults = report(folder, options.tools)
    print(f"\n{faults} refused or misread")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()

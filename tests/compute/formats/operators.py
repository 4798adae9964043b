"""The matrix of instructions, by Qiskit's gates."""

from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

GATES = get_standard_gate_name_mapping()


def operator(instructions, qubits, phase=0.0):
    circuit = QuantumCircuit(qubits, global_phase=phase)
    for name, wires, params, _, condition in instructions:
        assert condition is None
        if name == "gphase":
            circuit.global_phase += params[0]
        elif name == "mcx":
            circuit.append(MCXGate(len(wires) - 1), wires)
        else:
            circuit.append(GATES[name].base_class(*params), wires)
    return Operator(circuit).data


def operator_of(circuit):
    return operator(circuit.instructions, circuit.qubits, circuit.global_phase)

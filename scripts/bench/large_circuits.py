"""Circuits in Clifford+T gates alone: adders and multipliers of any size, and given ones."""

import math

from tcountdb_compute.circuit.generators import field_multiplier, ripple_adder
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.fields.polynomials import least_irreducible

_GATES_PER_TOFFOLI = 15
_GATES_PER_BIT = 34
_LADDER = "cx {1},{2};tdg {2};cx {0},{2};t {2};cx {1},{2};tdg {2};cx {0},{2};t {1};t {2};"
_TAIL = "cx {0},{1};t {0};tdg {1};cx {0},{1};"
# Nielsen and Chuang's figure 4.9, in the order in which Qiskit has it.
_BODIES = {"ccx": "h {2};" + _LADDER + "h {2};" + _TAIL, "ccz": _LADDER + _TAIL}


def adder(gates: int) -> str:
    """One ripple adder. A million gates take 59,000 qubits, so the server needs a higher limit."""
    return in_t_gates(ripple_adder(round(gates / _GATES_PER_BIT)))


def multiplier(gates: int) -> str:
    degree = round(math.sqrt(gates / _GATES_PER_TOFFOLI))
    return in_t_gates(field_multiplier(least_irreducible(degree)))


def in_t_gates(circuit: Circuit) -> str:
    """OpenQASM 2, of a circuit with no angle and no gate wider than a Toffoli."""
    parts = [f'OPENQASM 2.0;include "qelib1.inc";qreg q[{circuit.qubits}];']
    for name, qubits, *_ in circuit.instructions:
        wires = [f"q[{qubit}]" for qubit in qubits]
        parts += [_BODIES[name].format(*wires) if name in _BODIES else f"{name} {','.join(wires)};"]
    return "".join(parts).replace(";", ";\n")

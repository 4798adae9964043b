"""Adders and multipliers of any number of Clifford+T gates."""

import math
from dataclasses import replace

from tcountdb_compute.circuit.gates import as_t_gates
from tcountdb_compute.circuit.generators import field_multiplier, ripple_adder
from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.circuit.raising import as_circuit
from tcountdb_compute.fields.polynomials import least_irreducible
from tcountdb_compute.formats.circuits.files import CircuitFormat, write_circuit
from tcountdb_compute.limits import Limits

_GATES_PER_TOFFOLI = 15
_GATES_PER_BIT = 34


def adder(gates: int) -> str:
    """One ripple adder. A million gates take 59,000 qubits, so the server needs a higher limit."""
    return _in_t_gates(ripple_adder(round(gates / _GATES_PER_BIT)))


def multiplier(gates: int) -> str:
    degree = round(math.sqrt(gates / _GATES_PER_TOFFOLI))
    return _in_t_gates(field_multiplier(least_irreducible(degree)))


def _in_t_gates(circuit: Circuit) -> str:
    program = lower(circuit, Limits())
    program = replace(program, gates=as_t_gates(program.gates))
    return write_circuit(as_circuit(program, circuit), CircuitFormat.QASM2)[0]

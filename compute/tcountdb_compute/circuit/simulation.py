"""The floating-point matrix of a small circuit, at any angles."""

import cmath
from typing import Final

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.circuit.library import DEFINITIONS
from tcountdb_compute.circuit.model import Circuit, Instruction
from tcountdb_compute.errors import InputError

Matrix = NDArray[np.complex128]

_SQRT_HALF: Final = 0.5**0.5


def matrix_of(circuit: Circuit) -> Matrix:
    """For a few qubits. Qubit 0 is the low bit of an index."""
    matrix = np.eye(2**circuit.qubits, dtype=np.complex128) * cmath.exp(1j * circuit.global_phase)
    for instruction in circuit.instructions:
        matrix = _applied(instruction, matrix)
    return matrix


def _applied(instruction: Instruction, matrix: Matrix) -> Matrix:
    name, qubits, params = instruction[:3]
    if instruction.condition or name in ("measure", "reset"):
        raise InputError(
            f"the circuit is not unitary: it holds '{'if' if instruction.condition else name}'"
        )
    if name in DEFINITIONS:
        for part in DEFINITIONS[name](*params):
            matrix = _applied(part._replace(qubits=tuple(qubits[q] for q in part.qubits)), matrix)
        return matrix
    rows = np.arange(len(matrix))
    bits = [rows >> qubit & 1 for qubit in qubits]
    match name:
        case "barrier":
            return matrix
        case "gphase":
            return matrix * cmath.exp(1j * params[0])
        case "p":
            factors = np.exp(1j * params[0] * bits[0])
        case "cz" | "cs" | "csdg":
            factors = {"cz": -1, "cs": 1j, "csdg": -1j}[name] ** (bits[0] & bits[1])
        case "ccz":
            factors = (-1) ** (bits[0] & bits[1] & bits[2])
        case "x":
            return np.asarray(matrix[rows ^ 1 << qubits[0]])
        case "cx":
            return np.asarray(matrix[rows ^ bits[0] << qubits[1]])
        case "h":
            mixed = matrix[rows ^ 1 << qubits[0]] + (1 - 2 * bits[0])[:, None] * matrix
            return np.asarray(_SQRT_HALF * mixed)
        case _:
            raise InputError(f"'{name}' has no definition")
    return np.asarray(factors[:, None] * matrix)

"""Standard gates as Hadamards, controlled NOTs and controlled phases, and the matrix of those."""

import cmath
import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Final, Literal, NamedTuple

import numpy as np

from tcountdb_compute.circuit.library import DEFINITIONS
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.circuit.simulation import Matrix

_NOTS: Final = frozenset({"x", "cx", "ccx", "mcx"})
_PHASES: Final = {"cz": math.pi, "ccz": math.pi, "cs": math.pi / 2, "csdg": -math.pi / 2}


class Elementary(NamedTuple):
    """A `not` flips its last wire if the others are 1. A `phase` acts if all its wires are 1."""

    kind: Literal["h", "not", "phase"]
    wires: tuple[int, ...]
    angle: float = 0.0


def elementary_gates(body: Iterable[Instruction]) -> Iterator[Elementary]:
    """Of standard gates, `mcx` and `gphase`, with no change of phase."""
    for name, qubits, params, _clbits, _condition in body:
        if name in _NOTS:
            yield Elementary("not", qubits)
        elif name == "h":
            yield Elementary("h", qubits)
        elif name in _PHASES:
            yield Elementary("phase", qubits, _PHASES[name])
        elif name in ("p", "cp", "cu1"):
            yield Elementary("phase", qubits, params[0])
        elif name == "gphase":
            yield Elementary("phase", (), params[0])
        else:
            for kind, wires, angle in _definition(name, params):
                yield Elementary(kind, tuple([qubits[wire] for wire in wires]), angle)


@lru_cache(maxsize=1024)
def _definition(name: str, params: tuple[float, ...]) -> list[Elementary]:
    return list(elementary_gates(DEFINITIONS[name](*params)))


def matrix_of_gates(gates: Iterable[Elementary], qubits: int) -> Matrix:
    """Qubit 0 is the low bit of an index. Each gate takes time 4^qubits."""
    matrix = np.eye(2**qubits, dtype=np.complex128)
    rows = matrix.reshape((2,) * qubits + (-1,))
    for kind, wires, angle in gates:
        ones = rows[_where(wires, 1, qubits)]
        if kind == "phase":
            ones *= cmath.exp(1j * angle)
            continue
        zeros = rows[_where(wires, 0, qubits)]
        if kind == "not":
            zeros[...], ones[...] = ones.copy(), zeros.copy()
        else:
            zeros[...], ones[...] = (zeros + ones) / math.sqrt(2), (zeros - ones) / math.sqrt(2)
    return matrix


@lru_cache(maxsize=1024)
def _where(wires: tuple[int, ...], last: int, qubits: int) -> tuple[int | slice, ...]:
    """The rows in which the last of the wires has this value and the others are 1."""
    values = dict.fromkeys(wires, 1) | dict.fromkeys(wires[-1:], last)
    return tuple(values.get(wire, slice(None)) for wire in reversed(range(qubits)))

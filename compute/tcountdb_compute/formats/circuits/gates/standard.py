"""A definition that equals a standard gate is that gate, whatever its name.

Few qubits are compared by their matrices, to twelve digits. Many are compared by a proof.
"""

import cmath
import math
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import permutations
from typing import Final

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.circuit.gates import t_count
from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.lowering import exact_body
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.circuit.simulation import Matrix
from tcountdb_compute.formats.circuits.gates.controlled_flips import (
    Found,
    flip_of_gates,
    flip_of_matrix,
)
from tcountdb_compute.formats.circuits.gates.elementary import elementary_gates, matrix_of_gates

_FIXED: Final = {
    1: "x y z h s sdg t tdg sx sxdg",
    2: "cx cy cz ch cs csdg csx swap",
    3: "ccx ccz cswap",
}
_ROTATIONS: Final = {1: "p rx ry", 2: "cp crz crx cry rzz rxx ryy rzx"}
_UNITARY: Final = STANDARD | {"mcx", "gphase"}
_TOLERANCE: Final = 1e-12
_LARGEST_ANGLE: Final = 1e4  # beyond it, twelve digits say too little
_MATRIX_QUBITS: Final = 6
_LONGEST: Final = 100_000
_LONGEST_REMEMBERED: Final = 2_000


def as_standard(body: list[Instruction], qubits: int) -> list[Instruction]:
    """An equal body on wires 0 to `qubits` - 1, with its phase in a `gphase`, or `body` itself.

    Stored circuits are found by their gates, so a body that is Clifford+T changes only if it is on
    several qubits and that saves T gates.
    """
    if not 1 < len(body) <= _LONGEST:
        return body
    find = _remembered if len(body) <= _LONGEST_REMEMBERED else _standard_form
    found = find(tuple(body), qubits)
    return body if found is None else list(found)


def _standard_form(body: tuple[Instruction, ...], qubits: int) -> list[Instruction] | None:
    for gate in body:
        is_tame = all(abs(angle) < _LARGEST_ANGLE for angle in gate.params)
        if gate.name not in _UNITARY or gate.condition or not is_tame:
            return None
    cost = _t_count(body)
    used = {wire for gate in body for wire in gate.qubits}
    if cost == 0 or (cost < math.inf and len(used) == 1):
        return None
    if sum(gate.name != "gphase" for gate in body) < 2:
        return None
    wires = [wire for wire in range(qubits) if wire in used]
    places = {wire: place for place, wire in enumerate(wires)}
    found = _recognise([_moved(gate, places) for gate in body], len(wires))
    if found is None or (cost < math.inf and _t_count(tuple(found[0])) >= cost):
        return None
    gates = [_moved(gate, dict(enumerate(wires))) for gate in found[0]]
    phase = _tidy(found[1])
    return [*gates, Instruction("gphase", (), (phase,))] if phase else gates


_remembered: Final = lru_cache(maxsize=256)(_standard_form)


def _moved(gate: Instruction, places: dict[int, int]) -> Instruction:
    return Instruction(gate.name, tuple([places[wire] for wire in gate.qubits]), gate.params)


def _t_count(body: tuple[Instruction, ...]) -> float:
    """Infinite if a gate is not Clifford+T. An `mcx` is taken to find wires to borrow."""
    total = 0
    for gate in body:
        if gate.name == "mcx":
            total += 7 * 4 * (len(gate.qubits) - 3)
        elif lowered := exact_body(gate.name, gate.params):
            total += t_count(lowered[0])
        else:
            return math.inf
    return total


def _tidy(phase: float) -> float:
    """Without the rounding errors of a matrix product, if it is a multiple of pi / 8."""
    phase = math.remainder(phase, math.tau)
    nearest = round(phase / (math.pi / 8)) * math.pi / 8
    return nearest if abs(phase - nearest) < 1e-14 else phase


def _recognise(body: list[Instruction], qubits: int) -> Found | None:
    gates = list(elementary_gates(body))
    if qubits > _MATRIX_QUBITS:
        return flip_of_gates(gates, qubits)
    matrix = matrix_of_gates(gates, qubits)
    # A tiny angle is never taken for zero.
    tolerance = min([_TOLERANCE, *(abs(a) / 8 for gate in body for a in gate.params if a)])
    for candidates, matrices in _candidates(body, qubits):
        overlaps = np.einsum("kij,ij->k", matrices.conj(), matrix)
        best = int(np.abs(overlaps).argmax())
        phase = cmath.phase(overlaps[best])
        if np.abs(matrix - cmath.exp(1j * phase) * matrices[best]).max() <= tolerance:
            return [candidates[best]], phase
    return flip_of_matrix(matrix, tolerance)


def _candidates(body: list[Instruction], qubits: int) -> Iterator[tuple[list[Instruction], Matrix]]:
    """The fixed gates, then the rotations by once or twice the body's first odd angle."""
    if qubits in _FIXED:
        yield _placements(_FIXED[qubits], (), qubits)
    odd = (gate for gate in body if gate.params and not exact_body(gate.name, gate.params))
    if qubits in _ROTATIONS and (first := next(odd, None)):
        gates, rates, bases = _generators(qubits)
        angle = next(filter(None, first.params))
        for turn in (angle, 2 * angle, -angle, -2 * angle):
            matrices = bases * np.exp(1j * turn * rates)[:, None] @ bases.conj().swapaxes(1, 2)
            yield [Instruction(gate.name, gate.qubits, (turn,)) for gate in gates], matrices


@cache
def _placements(
    names: str, params: tuple[float, ...], qubits: int
) -> tuple[list[Instruction], Matrix]:
    """Each distinct way to put one of the gates on the qubits, and its matrix."""
    distinct: dict[bytes, tuple[Instruction, Matrix]] = {}
    for name in names.split():
        for wires in permutations(range(qubits)):
            gate = Instruction(name, wires, params)
            matrix = matrix_of_gates(elementary_gates([gate]), qubits)
            distinct.setdefault((matrix.round(6) + 0j).tobytes(), (gate, matrix))
    return [gate for gate, _ in distinct.values()], np.array([m for _, m in distinct.values()])


@cache
def _generators(qubits: int) -> tuple[list[Instruction], NDArray[np.float64], Matrix]:
    """A rotation by t is exp(i t G). These are the eigenvalues and eigenvectors of each G."""
    gates, matrices = _placements(_ROTATIONS[qubits], (1.0,), qubits)
    sines, bases = np.linalg.eigh((matrices - matrices.conj().swapaxes(1, 2)) / 2j)
    return gates, np.round(2 * np.arcsin(sines)) / 2, bases

"""Recognising an X or a Z under any controls, positive or negative, at any global phase."""

import cmath
import math
from collections.abc import Collection
from fractions import Fraction
from functools import reduce
from operator import and_, or_
from typing import Final

import numpy as np

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.circuit.simulation import Matrix
from tcountdb_compute.formats.circuits.gates.elementary import Elementary
from tcountdb_compute.formats.circuits.gates.names import controlled_z
from tcountdb_compute.formats.circuits.gates.path_sums import basis_map

# Gates, and the phase by which to multiply them.
Found = tuple[list[Instruction], float]

_HALF: Final = Fraction(1, 2)
_WORK_PER_GATE: Final = 100
_MOST_WORK: Final = 10_000_000


def flip_of_matrix(matrix: Matrix, tolerance: float) -> Found | None:
    columns = np.arange(len(matrix))
    images = np.abs(matrix).argmax(axis=0)
    unit = matrix[images[0], 0] / abs(matrix[images[0], 0])
    signs = np.sign((matrix[images, columns] / unit).real)
    rounded = np.zeros_like(matrix)
    rounded[images, columns] = signs * unit
    if np.abs(matrix - rounded).max() > tolerance:
        return None
    moves = set((images ^ columns).tolist()) - {0}
    if 2 * (signs < 0).sum() > len(signs):
        signs, unit = -signs, -unit
    states = columns[(images != columns) | (signs < 0)].tolist()
    if not states:
        return [], cmath.phase(unit)
    target = max(moves, default=0)
    span = _span(states)
    if span is None or len(moves) + (signs < 0).any() > 1 or target & target - 1:
        return None
    ones, free = span
    return _flip(ones, len(matrix) - 1 & ~ones & ~free, target), cmath.phase(unit)


def flip_of_gates(gates: list[Elementary], qubits: int) -> Found | None:
    """With work in proportion to the number of gates, whatever the number of qubits."""
    # A product of k negated inputs has 2^k monomials. So where a wire starts with a NOT, the
    # proof is of the circuit between two more of them.
    first = {wire: gate for gate in reversed(gates) for wire in gate.wires}
    nots = [gate for wire, gate in first.items() if gate == Elementary("not", (wire,))]
    negated = sum(1 << gate.wires[0] for gate in nots)
    work = min(_WORK_PER_GATE * len(gates), _MOST_WORK)
    proved = basis_map([*nots, *gates, *nots], qubits, work)
    if proved is None:
        return None
    phase = proved.phase.pop(0, Fraction(0))
    moves = {1 << wire: value ^ {1 << wire} for wire, value in enumerate(proved.wires)}
    moves = {wire: condition for wire, condition in moves.items() if condition}
    if len(moves) + bool(proved.phase) > 1 or set(proved.phase.values()) - {_HALF}:
        return None
    target, condition = moves.popitem() if moves else (0, set(proved.phase))
    if not condition:
        return [], math.tau * phase
    if not target and _span(condition) is None:  # the constant was part of the product
        condition, phase = condition | {0}, phase + _HALF
    # The monomials of a product of literals hold all the positive and any of the negative ones.
    if (span := _span(condition)) is None:
        return None
    ones, zeros = span
    swapped = negated & (ones | zeros)
    return _flip(ones ^ swapped, zeros ^ swapped, target), math.tau * phase


def _span(masks: Collection[int]) -> tuple[int, int] | None:
    """The bits that are in all masks and those that vary, if they vary in every way."""
    common = reduce(and_, masks)
    varying = reduce(or_, masks) ^ common
    return (common, varying) if len(masks) == 1 << varying.bit_count() else None


def _flip(ones: int, zeros: int, target: int) -> list[Instruction]:
    """Where these wires are 1 and those are 0: X on the target, or the sign -1 if there is none."""
    nots = [Instruction("x", (wire,)) for wire in _wires(zeros)]
    controls = _wires(ones | zeros)
    core = [controlled_x(controls + _wires(target))] if target else controlled_z(controls)
    return [*nots, *core, *nots]


def _wires(mask: int) -> tuple[int, ...]:
    return tuple(wire for wire in range(mask.bit_length()) if mask >> wire & 1)

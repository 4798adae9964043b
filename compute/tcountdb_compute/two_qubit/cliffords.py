"""The two-qubit Cliffords as signed permutations, each with a shortest circuit."""

import heapq
from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.circuit.gates import CX, CZ, SDG, Gate, H, S, T, X, Z, is_t_like, pair, single
from tcountdb_compute.two_qubit.orthogonal import of_unitary
from tcountdb_compute.two_qubit.ring import Cyclotomic, ExactMatrix, turn
from tcountdb_compute.two_qubit.steps import (
    IDENTITY,
    carry_axes,
    carry_step,
    compose,
    inverse_step,
    invert,
    up_to_sign,
)


def _matrix_of(gate: Gate) -> ExactMatrix:
    kind, a, b, _c = gate
    one: Cyclotomic = (1, 0, 0, 0)
    entries: list[Cyclotomic] = [(0, 0, 0, 0)] * 16
    for column in range(4):
        bit = (column >> a) & 1
        if kind == H:
            entries[4 * column + column] = turn(one, 4 * bit)
            entries[4 * (column ^ (1 << a)) + column] = one
        elif kind in (X, CX):
            entries[4 * (column ^ (1 << a if kind == X else bit << b)) + column] = one
        else:
            entries[4 * column + column] = turn(
                one, 4 * (column // 3) if kind == CZ else kind * bit
            )
    return ExactMatrix(entries, 1 if kind == H else 0)


def _code(gate: Gate) -> int:
    return 2 * gate[0] + gate[1]


def _clifford_images() -> list[int]:
    images = [IDENTITY] * 32
    for qubit in range(2):
        gates = [single(kind, qubit) for kind in (H, X, S, Z, SDG)]
        for gate in [*gates, pair(CX, qubit, 1 - qubit), pair(CZ, qubit, 1 - qubit)]:
            images[_code(gate)] = of_unitary(_matrix_of(gate)).as_permutation()
    return images


def _t_step(qubit: int) -> int:
    """The step that is the T gate on this qubit."""
    matrix = of_unitary(_matrix_of(single(T, qubit)))
    for step in [
        8 * first + second for first in range(6) for second in range(6) if first != second
    ]:
        undone = matrix.after([int(inverse_step(step))]).as_permutation()
        if undone >= 0 and up_to_sign(undone) == IDENTITY:
            return step
    raise AssertionError("a T gate is a step")


def axes_of(step: i64) -> i64:
    return (i64(1) << (step >> 3)) | (i64(1) << (step & 7))


_IMAGES: Final = _clifford_images()
T_STEPS: Final = [_t_step(0), _t_step(1)]
# The three axes that gates on qubit 0 move.
FIRST_AXES: Final = int(axes_of(T_STEPS[0])) | int(carry_axes(_IMAGES[2 * H], axes_of(T_STEPS[0])))


def word_and_clifford(gates: list[Gate]) -> tuple[list[int], int]:
    """A circuit on wires 0 and 1 as steps, first to last, and then one signed permutation."""
    word: list[int] = []
    frame: i64 = IDENTITY
    for kind, a, _b, _c in gates:
        if is_t_like(kind):
            word.append(int(carry_step(invert(frame), T_STEPS[a])))
            kind -= 1
        frame = compose(_IMAGES[kind + kind + a], frame)
    return word, int(frame)


@final
class CliffordCircuits:
    """For each of the 11,520 Cliffords a circuit with fewest two-qubit gates, then fewest gates."""

    def __init__(self) -> None:
        self.circuits: dict[int, list[Gate]] = {}
        # By the axes to bring to qubit 0 and those of a step: a Clifford that makes it a T gate.
        self._for_step = [-1] * 4096
        gates = [single(kind, qubit) for kind in (H, S, SDG, X, Z) for qubit in range(2)]
        gates += [pair(CX, 0, 1), pair(CX, 1, 0), pair(CZ, 0, 1)]
        # Cost, Clifford, the Clifford before the last gate, and that gate, packed to sort quickly.
        frontier = [(IDENTITY << 28) | 15]
        while frontier:
            entry = heapq.heappop(frontier)
            cost, clifford, index = entry >> 52, (entry >> 28) & 0xFFFFFF, entry & 15
            if clifford in self.circuits:
                continue
            earlier = (entry >> 4) & 0xFFFFFF
            self._add(clifford, [*self.circuits[earlier], gates[index]] if cost else [])
            for index, gate in enumerate(gates):
                following = int(up_to_sign(compose(_IMAGES[_code(gate)], clifford)))
                if following not in self.circuits:
                    total = cost + (32 if gate[0] in (CX, CZ) else 1)
                    heapq.heappush(
                        frontier, (total << 52) | (following << 28) | (clifford << 4) | index
                    )

    def _add(self, clifford: int, circuit: list[Gate]) -> None:
        self.circuits[clifford] = circuit
        back = invert(clifford)
        for step in T_STEPS:
            place = 64 * int(carry_axes(back, FIRST_AXES)) + int(carry_axes(back, axes_of(step)))
            if self._for_step[place] < 0:
                self._for_step[place] = clifford

    def for_step(self, first_axes: i64, step: i64) -> i64:
        return self._for_step[64 * first_axes + axes_of(step)]

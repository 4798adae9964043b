"""Merging T gates that rotate about one Pauli, across any Clifford gates.

This finds what folding misses where Hadamards stand between. It costs a word for each 64 wires, so
a wider circuit than `_MOST_WIRES` is taken in stretches that touch no more.
"""

from typing import Final, final

from librt.vecs import append, pop, vec
from mypy_extensions import i64

from tcountdb_compute.circuit.flat import (
    FlatCircuit,
    arity,
    filled,
    first_of,
    is_opaque,
    kind_of,
    second_of,
)
from tcountdb_compute.circuit.gates import CX, CZ, KEPT, H, X
from tcountdb_compute.gf2.words import Random, popcount
from tcountdb_compute.pipeline.hashing import HashIndex
from tcountdb_compute.verify.edits import MERGES, Edit

_MOST_WIRES: Final = 512
_MOST_WORDS: Final = 1 << 19  # of stored axes
_COMPARISONS_PER_GATE: Final = 32  # on average, which keeps the time linear


def merge(circuit: FlatCircuit) -> Edit:
    edit, labels = Edit(MERGES), filled(circuit.wires, -1)
    position: i64 = 0
    while position < len(circuit.gates):
        position = _Stretch(circuit, labels, position).run(edit)
    return edit


@final
class _Stretch:
    """Row 2q of the frame is X on the wire labelled q as it reads at the start, and 2q + 1 is Z.

    A row is i^k X^x Z^z: words of x, words of z, its hash, and k.
    """

    def __init__(self, circuit: FlatCircuit, labels: vec[i64], start: i64) -> None:
        self._circuit = circuit
        self._start = start
        self._labels = labels
        self._wires = vec[i64]()
        self._width = (min(circuit.wires, _MOST_WIRES) + 63) >> 6
        self._stride = 2 * self._width + 2
        self._frame = vec[i64]()
        self._random = Random(0)
        # Of each rotation: its row, its position or -1 once merged, the last on the same axis.
        self._axes = vec[i64]()
        self._positions = vec[i64]()
        self._previous = vec[i64]()
        self._latest = HashIndex()
        self._comparisons: i64 = 0

    def run(self, edit: Edit) -> i64:
        """Returns the position at which it had to stop."""
        gates, position = self._circuit.gates, self._start
        while position < len(gates) and len(self._axes) < _MOST_WORDS:
            word = gates[position]
            kind = kind_of(word)
            if len(self._wires) + self._size(word) > _MOST_WIRES:
                position += position == self._start
                break
            if kind < H and kind & 1:
                self._rotate(position, edit)
            elif kind <= CZ:
                other = self._row(second_of(word)) if kind >= CX else 0
                self._apply(kind, self._row(first_of(word)), other)
            else:
                for wire in self._circuit.wires_of(word):
                    self._keep(self._row(wire) + self._stride, position, -1)
                    if is_opaque(kind):
                        self._keep(self._row(wire), position, -1)
            position += 1
        for used in self._wires:
            self._labels[used] = -1
        return position

    def _size(self, word: i64) -> i64:
        """How many wires the gate may add."""
        if self._circuit.wires <= _MOST_WIRES:
            return 0
        return len(self._circuit.wires_of(word)) if kind_of(word) == KEPT else arity(kind_of(word))

    def _row(self, wire: i64) -> i64:
        """Where the wire's X row starts."""
        if self._labels[wire] < 0:
            label = self._labels[wire] = len(self._wires)
            self._wires = append(self._wires, wire)
            one: i64 = 1
            for half in range(2):
                for index in range(2 * self._width):
                    is_own = index == half * self._width + (label >> 6)
                    self._frame = append(self._frame, one << (label & 63) if is_own else 0)
                self._frame = append(append(self._frame, self._random.word()), 0)
        return 2 * self._stride * self._labels[wire]

    def _apply(self, kind: i64, a: i64, b: i64) -> None:
        frame, stride = self._frame, self._stride
        if kind == CX:
            self._multiply(a, b)
            self._multiply(b + stride, a + stride)
        elif kind == H:
            for index in range(a, a + stride):
                frame[index], frame[index + stride] = frame[index + stride], frame[index]
        elif kind == CZ:
            self._multiply(a, b + stride)
            self._multiply(b, a + stride)
        elif kind == X:
            frame[a + 2 * stride - 1] += 2
        else:
            # S' X S = -i X Z
            if kind & 2:
                self._multiply(a, a + stride)
            frame[a + stride - 1] -= kind >> 1

    def _multiply(self, left: i64, right: i64) -> None:
        frame, width = self._frame, self._width
        crossings: i64 = 0
        for index in range(width):
            crossings ^= frame[left + width + index] & frame[right + index]
        for index in range(2 * width + 1):
            frame[left + index] ^= frame[right + index]
        last = 2 * width + 1
        frame[left + last] += frame[right + last] + (2 * popcount(crossings) if crossings else 0)

    def _rotate(self, position: i64, edit: Edit) -> None:
        gates, stride = self._circuit.gates, self._stride
        row = self._row(first_of(gates[position])) + stride
        key = self._frame[row + stride - 2]
        earlier = self._latest.swap(key, len(self._positions))
        if earlier < 0 or not self._commutes_back_to(earlier, row, position):
            self._keep(row, position, earlier)
            return
        self._latest.swap(key, self._previous[earlier])
        edit.add_pair(self._positions[earlier], position)
        power = kind_of(gates[self._positions[earlier]])
        is_opposite = (self._axes[(earlier + 1) * stride - 1] - self._frame[row + stride - 1]) & 3
        self._apply((gates[position] + (-power if is_opposite else power)) & 7, row - stride, 0)
        self._positions[earlier] = -1
        while len(self._positions) and self._positions[-1] < 0:
            self._positions, _position = pop(self._positions)
            self._previous, _position = pop(self._previous)
            for _index in range(stride):
                self._axes, _position = pop(self._axes)

    def _keep(self, row: i64, position: i64, previous: i64) -> None:
        axes = self._axes
        for index in range(row, row + self._stride):
            axes = append(axes, self._frame[index])
        self._axes = axes
        self._positions = append(self._positions, position)
        self._previous = append(self._previous, previous)

    def _commutes_back_to(self, earlier: i64, row: i64, position: i64) -> bool:
        frame, axes, width = self._frame, self._axes, self._width
        allowed = _COMPARISONS_PER_GATE * (position - self._start) + (1 << 20)
        for other in range(earlier + 1, len(self._positions)):
            self._comparisons += 1
            if self._comparisons > allowed:
                return False
            if self._positions[other] >= 0:
                start = other * self._stride
                crossings: i64 = 0
                for index in range(width):
                    crossings ^= axes[start + index] & frame[row + width + index]
                    crossings ^= axes[start + width + index] & frame[row + index]
                if crossings and popcount(crossings) & 1:
                    return False
        return True

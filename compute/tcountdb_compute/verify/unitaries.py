"""Exact matrices of two-qubit circuits, over Z[w] with w = exp(i pi / 4).

The inverse of a circuit is applied to the matrix it should have, and must leave a multiple of the
identity. Short circuits fit machine words. Longer ones take integers of any size.
"""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.circuit.gates import CX, CZ, Gate, H, X, is_phase
from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.matrix import zeros

Entries = list[tuple[int, int, int, int]]

_WORD_BITS: Final = 62
_IDENTITY: Final[Entries] = [(int(place % 5 == 0), 0, 0, 0) for place in range(16)]


def phase_to_matrix(entries: Entries, exponent: int, gates: list[Gate]) -> int:
    """k such that the 4 x 4 entries, over sqrt2^exponent, are w^k times the circuit."""
    largest = 0
    for a, b, c, d in entries:
        largest |= abs(a) | abs(b) | abs(c) | abs(d)
    bits = max(largest.bit_length(), exponent // 2 + 1) + _hadamards(gates) + 2
    return _phase(entries, exponent, [], gates, bits)


def phase_to_circuit(reference: list[Gate], gates: list[Gate]) -> int:
    """k such that the reference is w^k times the circuit. Both are on wires 0 and 1."""
    # Each column stays a unit vector, as does its conjugate, so a Hadamard adds half a bit.
    bits = (_hadamards(reference) + _hadamards(gates)) // 2 + 4
    return _phase(_IDENTITY, 0, reference, gates, bits)


def _phase(entries: Entries, exponent: int, done: list[Gate], undone: list[Gate], bits: int) -> int:
    rows: _ShortRows | _LongRows
    rows = _ShortRows(entries) if bits <= _WORD_BITS else _LongRows(entries, bits)
    for kind, a, _b, _c in done:
        rows.apply(kind, a)
    for index in range(len(undone) - 1, -1, -1):
        kind, a, _b, _c = undone[index]
        rows.apply(8 - kind if is_phase(kind) else kind, a)
    exponent += _hadamards(done) + _hadamards(undone)
    half = 1 << (exponent >> 1)
    # sqrt2 = w - w^3
    a, b, c, d = (0, half, 0, -half) if exponent & 1 else (half, 0, 0, 0)
    for eighths in range(8):
        if rows.is_scalar(a, b, c, d):
            return eighths
        a, b, c, d = -d, a, b, c
    raise CheckError("the circuit has another matrix")


def _hadamards(gates: list[Gate]) -> int:
    count = 0
    for kind, a, b, _c in gates:
        if not (0 < kind <= CZ and 0 <= a <= 1 and (kind < CX or b == 1 - a)):
            raise CheckError("a gate is not Clifford+T on the two wires")
        if kind == H:
            count += 1
    return count


@final
class _ShortRows:
    """The coefficient of w^k in entry (r, c) is word 16 r + 4 c + k."""

    def __init__(self, entries: Entries) -> None:
        self.words = zeros(64)
        place: i64 = 0
        for a, b, c, d in entries:
            self.words[place], self.words[place + 1] = a, b
            self.words[place + 2], self.words[place + 3] = c, d
            place += 4

    def apply(self, kind: i64, wire: i64) -> None:
        own, other = i64(16) << wire, i64(32) >> wire  # the rows in which only that wire is 1
        if kind in (H, X):
            self._mix(0, own, kind == H)
            self._mix(other, 48, kind == H)
        elif kind == CX:
            self._mix(own, 48, False)
        else:
            self._turn(48, 4 if kind == CZ else kind)
            self._turn(own, 0 if kind == CZ else kind)

    def _mix(self, first: i64, second: i64, hadamard: bool) -> None:
        words = self.words
        for offset in range(16):
            x, y = words[first + offset], words[second + offset]
            words[first + offset] = x + y if hadamard else y
            words[second + offset] = x - y if hadamard else x

    def _turn(self, row: i64, eighths: i64) -> None:
        words = self.words
        for start in range(row, row + 16, 4):
            a, b, c, d = words[start], words[start + 1], words[start + 2], words[start + 3]
            for _step in range(eighths):
                a, b, c, d = -d, a, b, c
            words[start], words[start + 1], words[start + 2], words[start + 3] = a, b, c, d

    def is_scalar(self, a: i64, b: i64, c: i64, d: i64) -> bool:
        words = self.words
        for place in range(0, 64, 4):
            unit: i64 = 1 if place % 20 == 0 else 0
            if words[place] != unit * a or words[place + 1] != unit * b:
                return False
            if words[place + 2] != unit * c or words[place + 3] != unit * d:
                return False
        return True


@final
class _LongRows:
    """A row is one integer, in which column c of w^k has lane 4 k + c.

    Modulo 2^(16 lanes) + 1, a shift by four lanes multiplies the row by w. Lanes are wider than any
    coefficient can grow, so equal residues mean equal rows.
    """

    def __init__(self, entries: Entries, lane: int) -> None:
        self.lane = lane
        self.mask = (1 << (16 * lane)) - 1
        self.rows = [0] * 4
        for place, (a, b, c, d) in enumerate(entries):
            self.rows[place // 4] += self._entry(a, b, c, d) << (lane * (place % 4))

    def _entry(self, a: int, b: int, c: int, d: int) -> int:
        return a + (b << 4 * self.lane) + (c << 8 * self.lane) + (d << 12 * self.lane)

    def apply(self, kind: int, wire: int) -> None:
        rows = self.rows
        own, other = 1 << wire, 2 >> wire
        if kind == H:
            rows[0], rows[own] = rows[0] + rows[own], rows[0] - rows[own]
            rows[other], rows[3] = rows[other] + rows[3], rows[other] - rows[3]
        elif kind == X:
            rows[0], rows[own], rows[other], rows[3] = rows[own], rows[0], rows[3], rows[other]
        elif kind == CX:
            rows[own], rows[3] = rows[3], rows[own]
        elif kind == CZ:
            rows[3] = -rows[3]
        else:
            rows[own], rows[3] = self._turn(rows[own], kind), self._turn(rows[3], kind)

    def _turn(self, row: int, eighths: int) -> int:
        shifted = row << (4 * self.lane * (eighths & 3))
        low, high = shifted & self.mask, shifted >> (16 * self.lane)
        return high - low if eighths & 4 else low - high

    def is_scalar(self, a: int, b: int, c: int, d: int) -> bool:
        wanted = self._entry(a, b, c, d)
        for row in range(4):
            if (self.rows[row] - (wanted << (self.lane * row))) % (self.mask + 2):
                return False
        return True

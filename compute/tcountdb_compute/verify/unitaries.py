"""Exact matrices of two-qubit circuits.

A row of four entries of Z[w] is one integer, with a lane for each coefficient: column c of w^k lies
in lane 4k + c. Modulo 2^(16 lanes) + 1, a shift by four lanes multiplies the row by w. Lanes are
wider than any coefficient can grow, so equal integers mean equal rows.
"""

from typing import final

from tcountdb_compute.circuit.gates import CX, CZ, Gate, H, X, is_phase
from tcountdb_compute.errors import CheckError


def phase_to_matrix(
    entries: list[tuple[int, int, int, int]], exponent: int, gates: list[Gate]
) -> int:
    """k such that the 4 x 4 entries, over sqrt2^exponent, are w^k times the circuit."""
    bits = 0
    for a, b, c, d in entries:
        bits |= abs(a) | abs(b) | abs(c) | abs(d)
    rows = _Rows(max(bits.bit_length(), exponent // 2 + 1) + _hadamards(gates) + 2)
    rows.load(entries, exponent)
    rows.undo(gates)
    return rows.scalar()


def phase_to_circuit(reference: list[Gate], gates: list[Gate]) -> int:
    """k such that the reference is w^k times the circuit. Both are on wires 0 and 1."""
    # Each column stays a unit vector, as does its conjugate, so a Hadamard adds half a bit.
    rows = _Rows((_hadamards(reference) + _hadamards(gates)) // 2 + 4)
    for kind, a, _b, _c in reference:
        rows.apply(kind, a)
    rows.undo(gates)
    return rows.scalar()


def _hadamards(gates: list[Gate]) -> int:
    count = 0
    for kind, a, b, _c in gates:
        if not 0 <= a <= 1 or (kind in (CX, CZ) and b != 1 - a):
            raise CheckError("a gate does not lie on the two wires")
        if kind == H:
            count += 1
    return count


@final
class _Rows:
    def __init__(self, lane: int) -> None:
        self.lane = lane
        self.mask = (1 << (16 * lane)) - 1
        self.exponent = 0
        self.rows = [1 << (lane * column) for column in range(4)]

    def load(self, entries: list[tuple[int, int, int, int]], exponent: int) -> None:
        self.exponent = exponent
        lane = self.lane
        for row in range(4):
            ones = eighths = quarters = three_eighths = 0
            for column in range(3, -1, -1):
                a, b, c, d = entries[4 * row + column]
                ones, eighths = (ones << lane) + a, (eighths << lane) + b
                quarters, three_eighths = (quarters << lane) + c, (three_eighths << lane) + d
            upper = (three_eighths << (4 * lane)) + quarters
            self.rows[row] = (upper << (8 * lane)) + (eighths << (4 * lane)) + ones

    def undo(self, gates: list[Gate]) -> None:
        for index in range(len(gates) - 1, -1, -1):
            kind, a, _b, _c = gates[index]
            self.apply(8 - kind if is_phase(kind) else kind, a)

    def apply(self, kind: int, wire: int) -> None:
        rows = self.rows
        own, other = 1 << wire, 2 >> wire  # the indices in which only that wire is 1
        if kind == H:
            rows[0], rows[own] = rows[0] + rows[own], rows[0] - rows[own]
            rows[other], rows[3] = rows[other] + rows[3], rows[other] - rows[3]
            self.exponent += 1
        elif kind == X:
            rows[0], rows[own], rows[other], rows[3] = rows[own], rows[0], rows[3], rows[other]
        elif kind == CX:
            rows[own], rows[3] = rows[3], rows[own]
        elif kind == CZ:
            rows[3] = -rows[3]
        elif 0 < kind < 8:
            rows[own], rows[3] = self._turn(rows[own], kind), self._turn(rows[3], kind)
        else:
            raise CheckError(f"gate kind {kind} is not a two-qubit Clifford+T gate")

    def _turn(self, row: int, eighths: int) -> int:
        shifted = row << (4 * self.lane * (eighths & 3))
        low, high = shifted & self.mask, shifted >> (16 * self.lane)
        return high - low if eighths & 4 else low - high

    def scalar(self) -> int:
        modulus = self.mask + 2
        wanted = 1 << (self.exponent >> 1)
        if self.exponent & 1:
            wanted = self._turn(wanted, 1) - self._turn(wanted, 3)
        for eighths in range(8):
            if (self.rows[0] - wanted) % modulus == 0:
                for row in range(1, 4):
                    if (self.rows[row] - (wanted << (self.lane * row))) % modulus:
                        raise CheckError("the circuit has another matrix")
                return eighths
            wanted = self._turn(wanted, 1)
        raise CheckError("the circuit has another matrix")

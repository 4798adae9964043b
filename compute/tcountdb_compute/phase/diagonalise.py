"""Turning a list of Paulis diagonal, one at a time, with Clifford gates."""

from typing import final

from tcountdb_compute.circuit.gates import CX, Gate, H, S, pair, single
from tcountdb_compute.circuit.pauli import Pauli
from tcountdb_compute.gf2.vectors import transpose, weight


@final
class PauliTable:
    """Hermitian Paulis held wire by wire, so that a gate conjugates them all at once."""

    def __init__(self, paulis: list[Pauli], wires: int) -> None:
        self._xs = transpose([pauli[0] for pauli in paulis], wires)
        self._zs = transpose([pauli[1] for pauli in paulis], wires)
        self._negative = 0
        for row, (x, z, power) in enumerate(paulis):
            if (power - weight(x & z)) & 2:  # Y = iXZ
                self._negative |= 1 << row

    def is_negative(self, row: int) -> bool:
        return (self._negative >> row) & 1 == 1

    def x_support(self, row: int) -> list[int]:
        mask = 1 << row
        return [wire for wire, column in enumerate(self._xs) if column & mask]

    def z_support(self, row: int) -> list[int]:
        mask = 1 << row
        return [wire for wire, column in enumerate(self._zs) if column & mask]

    def diagonalise(self, row: int) -> list[Gate]:
        """Apply and return CX gates, perhaps an S, and one Hadamard; nothing if it is diagonal.

        Diagonal Paulis that commute with this one stay diagonal.
        """
        support = self.x_support(row)
        if not support:
            return []
        # The Hadamard turns every Z on its wire into an X, so take the wire with fewest to come.
        pivot = min([(weight(self._zs[wire] >> row), wire) for wire in support])[1]
        gates = [self._cx(pivot, wire) for wire in support if wire != pivot]
        if (self._zs[pivot] >> row) & 1:
            gates.append(self._s(pivot))
        gates.append(self._h(pivot))
        return gates

    def diagonalise_all(self, rows: list[int]) -> list[Gate]:
        """Diagonalise commuting Paulis, always the one that is nearest to it first."""
        gates: list[Gate] = []
        while True:
            sizes = [(len(self.x_support(row)), row) for row in rows]
            rows = [row for size, row in sorted(sizes) if size]
            if not rows:
                return gates
            gates += self.diagonalise(rows[0])

    def _cx(self, control: int, target: int) -> Gate:
        xs, zs = self._xs, self._zs
        self._negative ^= xs[control] & zs[target] & ~(xs[target] ^ zs[control])
        xs[target] ^= xs[control]
        zs[control] ^= zs[target]
        return pair(CX, control, target)

    def _s(self, wire: int) -> Gate:
        self._negative ^= self._xs[wire] & self._zs[wire]
        self._zs[wire] ^= self._xs[wire]
        return single(S, wire)

    def _h(self, wire: int) -> Gate:
        self._negative ^= self._xs[wire] & self._zs[wire]
        self._xs[wire], self._zs[wire] = self._zs[wire], self._xs[wire]
        return single(H, wire)

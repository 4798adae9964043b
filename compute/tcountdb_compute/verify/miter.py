"""Proving that a Clifford+T circuit is a phase times the identity, by cancelling its T gates."""

from typing import Final, final

from tcountdb_compute.circuit.gates import CX, CZ, Gate, H, X, is_t_like
from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.vectors import weight
from tcountdb_compute.verify.stabilizer import StabilizerState

_RUN: Final = 32


def phase_of_identity(gates: list[Gate], wires: int) -> int:
    """k such that the circuit is w^k times the identity. Raises CheckError if that is not shown.

    The circuit so far is always held, exactly, as a Clifford after a list of rotations. Two
    rotations about one axis, with only commuting ones between, become a Clifford gate.
    """
    miter = _Miter(wires)
    for kind, a, b, _c in gates:
        if is_t_like(kind):
            miter.rotate(kind, a)
        else:
            miter.clifford(kind, a, b)
    return miter.final_phase()


@final
class _Miter:
    """A Pauli is one integer, its X bits below its Z bits, and a power of i in front."""

    def __init__(self, wires: int) -> None:
        self._wires = wires
        # Entry q is X_q and entry wires + q is Z_q, pulled back through the Clifford.
        self._paulis = [1 << index for index in range(2 * wires)]
        self._powers = [0] * (2 * wires)
        self._state = StabilizerState(wires)
        self._scalar = 0
        self._axes: list[int] = []  # 0 once cancelled
        self._kinds: list[int] = []
        self._signs: list[int] = []
        self._unions: list[int] = []  # for each run of places, all bits that an axis there has had
        self._places: dict[int, list[int]] = {}

    def clifford(self, kind: int, a: int, b: int) -> None:
        z = self._wires
        self._state.apply(kind, a, b)
        if kind == CX:
            self._multiply(a, b)
            self._multiply(z + b, z + a)
        elif kind == CZ:
            self._multiply(a, z + b)
            self._multiply(b, z + a)
        elif kind == H:
            self._paulis[a], self._paulis[z + a] = self._paulis[z + a], self._paulis[a]
            self._powers[a], self._powers[z + a] = self._powers[z + a], self._powers[a]
        elif kind == X:
            self._powers[z + a] ^= 2
        else:
            if kind & 2:
                self._multiply(a, z + a)
            self._powers[a] = (self._powers[a] - (kind >> 1)) & 3

    def _multiply(self, left: int, right: int) -> None:
        crossings = weight((self._paulis[left] >> self._wires) & self._paulis[right])
        self._powers[left] = (self._powers[left] + self._powers[right] + 2 * crossings) & 3
        self._paulis[left] ^= self._paulis[right]

    def rotate(self, kind: int, wire: int) -> None:
        axis, sign = self._paulis[self._wires + wire], self._powers[self._wires + wire]
        places = self._places.setdefault(axis, [])
        if not places or self._is_blocked(axis, places[-1]):
            if len(self._axes) == _RUN * len(self._unions):
                self._unions.append(0)
            self._unions[len(self._axes) // _RUN] |= axis
            places.append(len(self._axes))
            self._axes.append(axis)
            self._kinds.append(kind)
            self._signs.append(sign)
            return
        place = places.pop()
        earlier = self._kinds[place]
        if self._signs[place] != sign:
            # diag(w^k, 1) = w^k diag(1, w^-k)
            self._scalar += earlier
            earlier = -earlier
        self._axes[place] = 0
        while self._axes and not self._axes[-1]:
            del self._axes[-1], self._kinds[-1], self._signs[-1]
        self.clifford((kind + earlier) & 7, wire, wire)

    def _is_blocked(self, axis: int, place: int) -> bool:
        swapped = (axis >> self._wires) | ((axis & ((1 << self._wires) - 1)) << self._wires)
        later = place + 1
        while later < len(self._axes):
            if later % _RUN == 0 and not swapped & self._unions[later // _RUN]:
                later += _RUN
            elif weight(swapped & self._axes[later]) & 1:
                return True
            else:
                later += 1
        return False

    def final_phase(self) -> int:
        if self._axes:
            raise CheckError("the circuits' T gates do not cancel")
        for index, pauli in enumerate(self._paulis):
            if pauli != 1 << index or self._powers[index]:
                raise CheckError("the circuits differ by a Clifford operator")
        return (self._scalar + self._state.phase) & 7

"""Pauli operators, and how Clifford gates move them."""

from typing import final

from tcountdb_compute.circuit.gates import CX, CZ, Gate, H, X, is_phase
from tcountdb_compute.gf2.vectors import dot, ones, weight

# (x, z, k) is i^k X^x Z^z, with bit q of x and z for wire q.
Pauli = tuple[int, int, int]


def multiply(left: Pauli, right: Pauli) -> Pauli:
    turns = left[2] + right[2] + 2 * dot(left[1], right[0])
    return (left[0] ^ right[0], left[1] ^ right[1], turns & 3)


def anticommute(left: Pauli, right: Pauli) -> bool:
    return weight((left[0] & right[1]) ^ (left[1] & right[0])) & 1 == 1


def coordinates_of(pauli: Pauli) -> list[int]:
    """2q for X on wire q and 2q + 1 for Z, so that c and c ^ 1 anticommute."""
    return [2 * wire for wire in ones(pauli[0])] + [2 * wire + 1 for wire in ones(pauli[1])]


def times_i(pauli: Pauli, power: int) -> Pauli:
    return (pauli[0], pauli[1], (pauli[2] + power) & 3)


@final
class Frame:
    """For the Clifford gates C applied so far, C' X_q C and C' Z_q C, where C' inverts C.

    These are the present wires' Paulis as they read at the start. A gate costs two products.
    """

    def __init__(self, wires: int) -> None:
        self.xs: list[Pauli] = [(1 << wire, 0, 0) for wire in range(wires)]
        self.zs: list[Pauli] = [(0, 1 << wire, 0) for wire in range(wires)]

    def apply(self, gate: Gate) -> None:
        """Append a Clifford gate."""
        kind, a, b, _c = gate
        xs, zs = self.xs, self.zs
        if kind == CX:
            xs[a] = multiply(xs[a], xs[b])
            zs[b] = multiply(zs[a], zs[b])
        elif kind == H:
            xs[a], zs[a] = zs[a], xs[a]
        elif kind == CZ:
            xs[a] = multiply(xs[a], zs[b])
            xs[b] = multiply(xs[b], zs[a])
        elif kind == X:
            zs[a] = times_i(zs[a], 2)
        elif is_phase(kind) and kind & 1 == 0:
            # S' X S = -i X Z
            quarter_turns = kind >> 1
            image = multiply(xs[a], zs[a]) if quarter_turns & 1 else xs[a]
            xs[a] = times_i(image, 4 - quarter_turns)
        else:
            raise ValueError(f"gate kind {kind} is not Clifford")

    def present(self, pauli: Pauli) -> Pauli:
        """C P C': how a Pauli of the start reads on the present wires."""
        x = z = 0
        product: Pauli = (0, 0, 0)
        for wire in range(len(self.xs)):
            if anticommute(pauli, self.zs[wire]):
                x |= 1 << wire
                product = multiply(product, self.xs[wire])
            if anticommute(pauli, self.xs[wire]):
                z |= 1 << wire
                product = multiply(product, self.zs[wire])
        return (x, z, (pauli[2] - product[2]) & 3)

"""The phase polynomial of a sequence of Pauli rotations, with the fewest internal Hadamards."""

from typing import final

from tcountdb_compute.circuit.pauli import Pauli, anticommute


@final
class PathVariables:
    """Gives each rotation a parity over Boolean variables.

    It tracks the group of Paulis that are diagonal at present, each with its parity. An axis in
    the group has a parity already, and any other axis becomes a new variable. Only an axis that
    anticommutes with the group forces a Hadamard, which gives up one generator. This meets the
    minimum of Vandaele, Martiel, Perdrix and Vuillot, the rank of the commutation matrix.
    """

    def __init__(self) -> None:
        self.count = 0
        self.hadamards = 0
        # In echelon form: generator i alone is 1 at its pivot, a mask over x and then over z.
        self.generators: list[Pauli] = []
        self._pivots: list[tuple[int, int]] = []
        self._parities: list[int] = []

    def parity_of(self, axis: Pauli) -> int:
        """Append a rotation. Signs are ignored: they change only Clifford terms."""
        clashing = self._anticommuting(axis)
        if clashing:
            dropped = clashing.pop()
            for index in clashing:
                self._add(index, self.generators[dropped], self._parities[dropped])
            del self.generators[dropped], self._pivots[dropped], self._parities[dropped]
            self.hadamards += 1
        x, z, parity = axis[0], axis[1], 0
        for index, (pivot_x, pivot_z) in enumerate(self._pivots):
            if x & pivot_x or z & pivot_z:
                x ^= self.generators[index][0]
                z ^= self.generators[index][1]
                parity ^= self._parities[index]
        if not x and not z:
            return parity
        variable = 1 << self.count
        self.count += 1
        self._insert((x, z, 0), parity ^ variable)
        return variable

    def _anticommuting(self, axis: Pauli) -> list[int]:
        return [i for i, generator in enumerate(self.generators) if anticommute(axis, generator)]

    def _add(self, index: int, pauli: Pauli, parity: int) -> None:
        x, z, _sign = self.generators[index]
        self.generators[index] = (x ^ pauli[0], z ^ pauli[1], 0)
        self._parities[index] ^= parity

    def _insert(self, generator: Pauli, parity: int) -> None:
        x, z, _sign = generator
        pivot_x, pivot_z = x & -x, 0 if x else z & -z
        for index, other in enumerate(self.generators):
            if other[0] & pivot_x or other[1] & pivot_z:
                self._add(index, generator, parity)
        self.generators.append(generator)
        self._pivots.append((pivot_x, pivot_z))
        self._parities.append(parity)

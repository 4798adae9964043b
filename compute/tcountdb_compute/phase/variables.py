"""The phase polynomial of a sequence of Pauli rotations, with the fewest internal Hadamards."""

from typing import final

from tcountdb_compute.circuit.pauli import Pauli, coordinates_of
from tcountdb_compute.gf2.vectors import lowest, ones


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
        # In echelon form, by the number of the variable that each came with: generator i alone is
        # 1 at its pivot.
        self._generators: dict[int, Pauli] = {}
        self._parities: list[int] = []
        self._pivots: list[int] = []
        self._owners: dict[int, int] = {}  # of the pivots
        self._columns: dict[int, int] = {}  # the generators that have each coordinate

    @property
    def generators(self) -> list[Pauli]:
        return list(self._generators.values())

    def parity_of(self, axis: Pauli) -> int:
        """Append a rotation, in time linear in the weights. Signs change only Clifford terms."""
        coordinates = coordinates_of(axis)
        clashing = 0
        for coordinate in coordinates:
            clashing ^= self._columns.get(coordinate ^ 1, 0)
        if clashing:
            dropped = clashing.bit_length() - 1
            self._add(clashing, self._generators[dropped], self._parities[dropped])
            del self._generators[dropped], self._owners[self._pivots[dropped]]
            self.hadamards += 1
        x, z, parity = axis[0], axis[1], 0
        for coordinate in coordinates:
            owner = self._owners.get(coordinate, -1)
            if owner >= 0:
                x ^= self._generators[owner][0]
                z ^= self._generators[owner][1]
                parity ^= self._parities[owner]
        if not x and not z:
            return parity
        variable, pivot = 1 << self.count, 2 * lowest(x) if x else 2 * lowest(z) + 1
        self._generators[self.count] = (0, 0, 0)
        self._parities.append(0)
        self._pivots.append(pivot)
        self._owners[pivot] = self.count
        self._add(self._columns.get(pivot, 0) | variable, (x, z, 0), parity ^ variable)
        self.count += 1
        return variable

    def _add(self, chosen: int, pauli: Pauli, parity: int) -> None:
        for index in ones(chosen):
            x, z, _sign = self._generators[index]
            self._generators[index] = (x ^ pauli[0], z ^ pauli[1], 0)
            self._parities[index] ^= parity
        for coordinate in coordinates_of(pauli):
            self._columns[coordinate] = self._columns.get(coordinate, 0) ^ chosen

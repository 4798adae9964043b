"""The centroid of a tensor: the matrices X with S(X u, v, w) = S(u, X v, w).

For a tensor with no unused direction they form a commutative algebra. Its idempotents split the
tensor into independent summands, and for field multiplication it is the field.
"""

from collections.abc import Iterator
from typing import Final

from tcountdb_compute.fields.polynomials import first_relation, times
from tcountdb_compute.gf2.span import Span, kernel
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import SignatureTensor

Matrix = list[int]  # the images of the unit vectors

_STEADY_PROBES: Final = 5  # each refutes a false solution with probability 1/2 or more
_STEADY_ELEMENTS: Final = 10


class Centroid:
    """An element is held by its values on a few random probes, which is a far smaller system of
    equations than the whole matrix. With bad luck it has too many solutions, so check what follows.
    """

    def __init__(self, tensor: SignatureTensor, random: Random) -> None:
        self._tensor = tensor
        self._random = random
        self._size = tensor.dimension
        self._probes = 0
        self._solutions: list[int] = []
        self._stacked = [0] * self._size  # row j has S(probe, e_j, .) for all probes, side by side
        self._seen = Span()
        self._preimages = Span()
        self._probe_until_steady()

    def _probe_until_steady(self) -> None:
        size, stacked, seen = self._size, self._stacked, self._seen
        steady = 0
        while steady < _STEADY_PROBES:
            matrix = self._tensor.contraction(self._random.vector(size))
            before, shift = len(self._solutions), self._probes * size
            rows = [self._images(solution, matrix) for solution in self._solutions] + stacked
            unknowns = self._solutions + [1 << shift + j for j in range(size)]
            self._solutions = [combine(choice, unknowns) for choice in kernel(rows)]
            self._probes += 1
            for j, row in enumerate(matrix):
                stacked[j] |= row << shift
                if seen.dimension < size:
                    seen.add(row)
            steady = steady + 1 if seen.dimension == size and len(self._solutions) == before else 0
        self._preimages = Span()
        for j, row in enumerate(stacked):
            self._preimages.add(row, 1 << j)

    @property
    def dimension(self) -> int:
        return len(self._solutions)

    def random_element(self) -> Matrix:
        size = self._size
        solution = combine(self._random.vector(self.dimension), self._solutions)
        stacked = [0] * size
        for shift in range(0, self._probes * size, size):
            for j, row in enumerate(self._tensor.contraction(solution >> shift & (1 << size) - 1)):
                stacked[j] |= row << shift
        return [self._preimages.label_of(row) for row in stacked]

    def summands(self) -> list[list[int]]:
        """A basis of the directions of each summand."""
        spaces = [[1 << j for j in range(self._size)]]
        steady = 0
        while steady < _STEADY_ELEMENTS and len(spaces) < self.dimension:
            element = self.random_element()
            parts = [part for space in spaces for part in _split(space, element, self._random)]
            if len(parts) == len(spaces):
                steady += 1
            elif self._is_central(element):
                spaces, steady = parts, 0
            else:
                # A false solution does not keep the spaces, so its parts would overlap.
                self._probe_until_steady()
        return spaces

    def _is_central(self, element: Matrix) -> bool:
        for wire in range(self._size):
            matrix = self._tensor.contraction(1 << wire)
            if [combine(row, matrix) for row in element] != self._tensor.contraction(element[wire]):
                return False
        return True

    def _images(self, solution: int, matrix: Matrix) -> int:
        """The matrix applied to the value at each probe."""
        size, images = self._size, 0
        for shift in range(0, self._probes * size, size):
            images |= combine(solution >> shift & (1 << size) - 1, matrix) << shift
        return images


def orbit(vector: int, matrix: Matrix) -> Iterator[int]:
    while True:
        yield vector
        vector = combine(vector, matrix)


def _split(space: list[int], matrix: Matrix, random: Random) -> list[list[int]]:
    """Fitting's splitting by a polynomial in the matrix, idempotent on a random vector."""
    minimal = first_relation(orbit(combine(random.vector(len(space)), space), matrix))
    powers = [1 << power for power in range(minimal.bit_length() - 1)]
    idempotents = kernel([times(power, power, minimal) ^ power for power in powers])
    if len(idempotents) < 2:
        return [space]
    images = space
    for _step in range(len(space)):
        images = [_evaluated(idempotents[1], matrix, vector) for vector in images]
        dead = kernel(images)
        alive = Span()
        parts = [
            [combine(choice, space) for choice in dead],
            [vector for vector in images if alive.add(vector)],
        ]
        if not kernel(parts[0] + parts[1]):
            return [part for part in parts if part]
    return [space]


def _evaluated(polynomial: int, matrix: Matrix, vector: int) -> int:
    value = 0
    for power in range(polynomial.bit_length() - 1, -1, -1):
        value = combine(value, matrix) ^ (vector if polynomial >> power & 1 else 0)
    return value

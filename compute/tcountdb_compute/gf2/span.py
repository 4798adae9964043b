"""Subspaces of GF(2)^n, grown one vector at a time."""

from typing import final

from tcountdb_compute.gf2.vectors import lowest, ones


@final
class Span:
    """A basis in reduced echelon form, with a linear map carried along as labels."""

    def __init__(self) -> None:
        self._pivots = 0
        self._touched = 0  # every position at which a vector has ever been 1
        self._vectors: dict[int, int] = {}
        self._labels: dict[int, int] = {}

    @property
    def dimension(self) -> int:
        return len(self._vectors)

    def reduce(self, vector: int) -> int:
        """What is left of the vector after clearing every pivot; zero if it lies in the span."""
        for pivot in ones(vector & self._pivots):
            vector ^= self._vectors[pivot]
        return vector

    def label_of(self, vector: int) -> int:
        """The image of a vector of the span under the map that `add` defined."""
        label = 0
        for pivot in ones(vector & self._pivots):
            label ^= self._labels[pivot]
        return label

    def add(self, vector: int, label: int = 0) -> bool:
        """Extend the span, mapping the vector to `label`. False if it was there already."""
        rest = self.reduce(vector)
        if not rest:
            return False
        label ^= self.label_of(vector)
        pivot = lowest(rest)
        mask = 1 << pivot
        if self._touched & mask:
            for other in [key for key, row in self._vectors.items() if row & mask]:
                self._vectors[other] ^= rest
                self._labels[other] ^= label
        self._touched |= rest
        self._pivots |= mask
        self._vectors[pivot] = rest
        self._labels[pivot] = label
        return True

    def pivots(self) -> list[int]:
        return ones(self._pivots)

    def basis(self) -> list[int]:
        """The one basis in which vector i alone is 1 at `pivots()[i]`, its lowest position."""
        return [self._vectors[pivot] for pivot in self.pivots()]


def rank(vectors: list[int]) -> int:
    span = Span()
    for vector in vectors:
        span.add(vector)
    return span.dimension


def invert(rows: list[int]) -> list[int]:
    """The rows of the inverse of an invertible square matrix."""
    span = Span()
    for index, row in enumerate(rows):
        if not span.add(row, 1 << index):
            raise ValueError("the matrix is singular")
    return [span.label_of(1 << position) for position in range(len(rows))]


def kernel(rows: list[int]) -> list[int]:
    """A basis of the selections of rows that sum to zero."""
    span = Span()
    return [
        span.label_of(row) ^ (1 << index)
        for index, row in enumerate(rows)
        if not span.add(row, 1 << index)
    ]

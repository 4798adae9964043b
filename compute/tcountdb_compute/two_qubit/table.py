"""Complete layers in memory, for look-ups."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from tcountdb_compute.two_qubit.classes import Matcher, Packed, packed, steps_of
from tcountdb_compute.two_qubit.orthogonal import Orthogonal, of_permutation
from tcountdb_compute.two_qubit.steps import IDENTITY, carry_word, inverse_word


@final
class Layer:
    def __init__(self, keys: vec[i64], paths: vec[i64]) -> None:
        """The keys are sorted."""
        self.keys = keys
        self.paths = paths

    def first_index(self, key: i64) -> i64:
        keys = self.keys
        low: i64 = 0
        high: i64 = len(keys)
        while low < high:
            middle = (low + high) >> 1
            if keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low


@final
class Table:
    """Holds work space, so each thread needs its own. They can share the layers."""

    def __init__(self, layers: list[Layer]) -> None:
        self.layers = layers
        self.depth: i64 = len(layers) - 1
        self._origin = packed(of_permutation(IDENTITY))
        self._stored = Packed()
        self._query = Packed()
        self._matcher = Matcher(False)
        self._path: i64 = 0
        self._permutation: i64 = 0

    def find(self, query: Packed, least: i64, stride: i64) -> i64:
        """The T-count, if it is among `least`, `least` + `stride`, ... in the table; else -1."""
        key = query.key()
        depth = least
        while depth <= self.depth:
            layer = self.layers[depth]
            index = layer.first_index(key)
            while index < len(layer.keys) and layer.keys[index] == key:
                if self.is_path_to(query, layer.paths[index]):
                    return depth
                index += 1
            depth += stride
        return -1

    def is_path_to(self, query: Packed, path: i64) -> bool:
        """Whether a path leads to the class of a matrix whose `key` has been called."""
        self._stored.follow(self._origin, path)
        self._stored.key()
        self._path, self._permutation = path, self._matcher.match(self._stored, query)
        return self._permutation >= 0

    def found_word(self) -> list[int]:
        """The word of the matrix that was last found.

        The permutation may have determinant -1. That does no harm: it carries steps to steps, and
        what they leave of a matrix of SO(6) is a Clifford.
        """
        return carry_word(self._permutation, inverse_word(steps_of(self._path)))

    def word_of(self, matrix: Orthogonal) -> list[int] | None:
        exponent = matrix.exponent()
        if exponent > self.depth:
            return None
        self._query.load(matrix)
        return self.found_word() if self.find(self._query, exponent, 1) >= 0 else None

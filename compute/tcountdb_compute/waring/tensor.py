"""Signature tensors: S[i][j][k] is the sum over the parities a of a_i a_j a_k, modulo 2."""

import hashlib
from dataclasses import dataclass

import numpy as np

from tcountdb_compute.gf2.span import Span, rank
from tcountdb_compute.gf2.vectors import combine, odd_ones_out, ones

Entry = tuple[int, int, int]


@dataclass(frozen=True)
class SignatureTensor:
    """A symmetric tensor with S[i][i][j] = S[i][j][j], held by its non-zero fibres.

    `fibres[i * dimension + j]`, for i <= j, is the vector S[i][j][:].
    """

    dimension: int
    fibres: dict[int, int]

    def entries(self) -> list[Entry]:
        """The monomials, sorted: (i, i, i) is a T, (i, i, j) a CS and (i, j, k) a CCZ."""
        entries: list[Entry] = []
        for key in sorted(self.fibres):
            i, j = divmod(key, self.dimension)
            start = i if i == j else j + 1
            entries += [(i, j, start + k) for k in ones(self.fibres[key] >> start)]
        return entries

    def to_bytes(self) -> bytes:
        """The entries as little-endian 16-bit triples."""
        return np.array(self.entries(), dtype="<u2").tobytes()

    def hash(self) -> str:
        return hash_of_entries(self.dimension, self.to_bytes())

    def contraction(self, direction: int) -> list[int]:
        """The rows of S(direction, ., .)."""
        rows = [0] * self.dimension
        chosen = [bool(direction >> index & 1) for index in range(self.dimension)]
        for key, fibre in self.fibres.items():
            i, j = key // self.dimension, key % self.dimension
            if chosen[i]:
                rows[j] ^= fibre
            if chosen[j] and i != j:
                rows[i] ^= fibre
        return rows

    def support(self) -> Span:
        """The directions that the tensor uses: the span of its fibres."""
        span = Span()
        for fibre in dict.fromkeys(self.fibres.values()):
            span.add(fibre)
            if span.dimension == self.dimension:
                break
        return span

    def quadratic_part(self) -> list[int]:
        """The rows of Q[i][j] = S[i][i][j]."""
        return [self.fibres.get(i * self.dimension + i, 0) for i in range(self.dimension)]

    def lower_bound(self) -> int:
        """No Waring decomposition has fewer parities.

        Projected onto the d used directions, m parities have d independent columns with Gram
        matrix Q, so rank Q >= 2d - m by Sylvester's inequality. If Q = 0 and m = 2d the columns
        span a self-dual code, which holds the all-ones word; contracting S with that direction
        gives Q = 0, so the direction was not used after all.
        """
        used = self.support().dimension
        quadratic = rank(self.quadratic_part())
        return 2 * used - quadratic + (1 if used > 0 and quadratic == 0 else 0)

    def factory_bound(self) -> int:
        """No decomposition into T, CS and CCZ gates costs less, at 1, 2 and 2.

        T and CS gates add at most their cost to the rank of Q and to the directions used. A CCZ
        adds nothing to Q, and three directions. If Q = 0, other gates only ever cost more.
        """
        quadratic = rank(self.quadratic_part())
        rest = self.support().dimension - quadratic
        return quadratic + (2 * rest + 2) // 3 if quadratic else 2 * ((rest + 2) // 3)


def hash_of_entries(dimension: int, entries: bytes) -> str:
    return hashlib.sha256(dimension.to_bytes(4, "little") + entries).hexdigest()


def tensor_of_parities(parities: list[int], dimension: int) -> SignatureTensor:
    fibres: dict[int, int] = {}
    for parity in parities:
        support = ones(parity)
        for index, i in enumerate(support):
            for place in range(index, len(support)):
                key = i * dimension + support[place]
                fibres[key] = fibres.get(key, 0) ^ parity
    return SignatureTensor(dimension, {key: fibre for key, fibre in fibres.items() if fibre})


def tensor_of_entries(entries: list[Entry], dimension: int) -> SignatureTensor:
    """The sum of monomials. Each is the gate on the set of its indices: T, CS or CCZ."""
    fibres: dict[int, int] = {}
    for entry in entries:
        indices = sorted(set(entry))
        low, high = indices[0], indices[-1]
        if len(indices) == 3:
            middle = indices[1]
            places = [(low, middle, high), (low, high, middle), (middle, high, low)]
        elif len(indices) == 2:
            places = [(low, low, high), (high, high, low), (low, high, low), (low, high, high)]
        else:
            places = [(low, low, low)]
        for i, j, k in places:
            key = i * dimension + j
            fibres[key] = fibres.get(key, 0) ^ (1 << k)
    return SignatureTensor(dimension, {key: fibre for key, fibre in fibres.items() if fibre})


def tensor_of_bytes(entries: bytes, dimension: int) -> SignatureTensor:
    triples = np.frombuffer(entries, dtype="<u2").reshape(-1, 3).tolist()
    return tensor_of_entries([(i, j, k) for i, j, k in triples], dimension)


@dataclass(frozen=True)
class Embedding:
    """How a tensor with no unused directions sits in the coordinates it came from."""

    places: dict[int, int]  # for each coordinate that is kept, its unit vector in the small space
    basis: list[int]

    def project(self, parities: list[int]) -> list[int]:
        """From a decomposition of the large tensor to one of the small, never longer."""
        return odd_ones_out(self.images(parities))

    def images(self, vectors: list[int]) -> list[int]:
        places = self.places
        return [sum([places.get(i, 0) for i in ones(vector)]) for vector in vectors]

    def lift(self, parities: list[int]) -> list[int]:
        return [combine(parity, self.basis) for parity in parities]


def compress(tensor: SignatureTensor) -> tuple[SignatureTensor, Embedding]:
    """Remove the unused directions. The result depends on the tensor alone."""
    support = tensor.support()
    index = {pivot: place for place, pivot in enumerate(support.pivots())}
    embedding = Embedding({pivot: 1 << place for pivot, place in index.items()}, support.basis())
    if support.dimension == tensor.dimension:
        return tensor, embedding
    entries = [
        (index[i], index[j], index[k])
        for i, j, k in tensor.entries()
        if i in index and j in index and k in index
    ]
    return tensor_of_entries(entries, support.dimension), embedding

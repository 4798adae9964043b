"""Vectors over GF(2) of any width, held as non-negative Python integers."""

from typing import Final

from mypy_extensions import i64

from tcountdb_compute.gf2.words import lowest_one, popcount

_CHUNK_BITS: Final = 60  # fits the integers that compiled code keeps unboxed
_CHUNK: Final = (1 << 60) - 1


def weight(vector: int) -> int:
    if vector <= _CHUNK:
        return popcount(vector)
    return vector.bit_count()


def dot(first: int, second: int) -> int:
    return weight(first & second) & 1


def lowest(vector: int) -> int:
    """The lowest position at which a non-zero vector is 1."""
    return (vector & -vector).bit_length() - 1


def ones(vector: int) -> list[int]:
    """The positions at which the vector is 1, in ascending order."""
    positions: list[int] = []
    offset = 0
    while vector:
        chunk: i64 = vector & _CHUNK
        skipped = _CHUNK_BITS if chunk else lowest(vector)
        while chunk:
            positions.append(offset + int(lowest_one(chunk)))
            chunk &= chunk - 1
        vector >>= skipped
        offset += skipped
    return positions


def combine(selection: int, vectors: list[int]) -> int:
    """The sum of the vectors that the bits of `selection` pick."""
    total = 0
    for position in ones(selection):
        total ^= vectors[position]
    return total


def transpose(rows: list[int], width: int) -> list[int]:
    columns = [0] * width
    for index, row in enumerate(rows):
        mask = 1 << index
        for position in ones(row):
            columns[position] |= mask
    return columns


def odd_ones_out(vectors: list[int]) -> list[int]:
    """The non-zero vectors that occur an odd number of times."""
    kept: dict[int, None] = {}
    for vector in vectors:
        if vector in kept:
            del kept[vector]
        elif vector:
            kept[vector] = None
    return list(kept)


def lighten(vectors: list[int], index: int, helpers: list[int]) -> list[int]:
    """Add helpers to one of the vectors while that lowers its weight, and list those added."""
    added: list[int] = []
    while True:
        best, least = -1, weight(vectors[index])
        for helper in helpers:
            if vectors[index] & vectors[helper]:
                count = weight(vectors[index] ^ vectors[helper])
                if count < least:
                    best, least = helper, count
        if best < 0:
            return added
        vectors[index] ^= vectors[best]
        added.append(best)

"""Meet-in-the-middle between any two roots (Algorithm 2 of the two-qubit exact synthesis paper)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final

import numpy as np

from tcountdb_compute.two_qubit.classes import SCALE, Matcher, Packed, packed, steps_of
from tcountdb_compute.two_qubit.layers import (
    MAX_DEPTH,
    Classes,
    Words,
    expand,
    next_layer,
    root_layer,
)
from tcountdb_compute.two_qubit.orthogonal import Orthogonal
from tcountdb_compute.two_qubit.steps import carry_word, inverse_word

_CHUNK: Final = 8192
# A larger frontier is not stored: its descendants are probed and forgotten.
_MOST_PARENTS: Final = 1_000_000


@dataclass(frozen=True)
class Meeting:
    """`word` takes the left root to `permutation` times the right root times a Clifford.

    It is None if the search gave up. No word is shorter than `lower_bound`.
    """

    word: list[int] | None
    permutation: int
    lower_bound: int


class _Side:
    def __init__(self, root: Orthogonal) -> None:
        self.root = root
        self.layers = [root_layer(root)]
        self.unstored = 0  # levels probed beyond the last layer

    @property
    def depth(self) -> int:
        return len(self.layers) - 1 + self.unstored

    def can_deepen(self) -> bool:
        return self.depth < min(MAX_DEPTH, 2 * SCALE - self.root.exponent())

    def beyond(self, paths: Words, depth: int) -> Iterator[Classes]:
        """The descendants of these paths, one level past all that has been probed."""
        for start in range(0, len(paths), _CHUNK):
            found = expand(paths[start : start + _CHUNK], depth, self.root)
            yield from [found] if depth == self.depth else self.beyond(found.paths, depth + 1)

    def matrix_at(self, path: int) -> Packed:
        matrix = Packed()
        matrix.follow(packed(self.root), path)
        matrix.key()
        return matrix


def meet(left: Orthogonal, right: Orthogonal, stop: Callable[[], bool]) -> Meeting:
    """Grow layers around both roots, always the smaller, until they share a class.

    Classes here allow only determinant 1. The others would join a root to its complex conjugate,
    which no Clifford does.
    """
    if max(left.exponent(), right.exponent()) > 2 * SCALE:
        return Meeting(None, 0, 0)
    sides = _Side(left), _Side(right)
    meeting = _probe(sides[0].layers[0], sides, 0)
    while meeting is None:
        excluded = Meeting(None, 0, sides[0].depth + sides[1].depth + 1)
        sizes = [0 if side.unstored else len(side.layers[-1].keys) for side in sides]
        grown = sizes.index(min(sizes))
        side = sides[grown]
        if not side.can_deepen():
            return excluded
        for candidates in side.beyond(side.layers[-1].paths, len(side.layers) - 1):
            if stop():
                return excluded
            if meeting := _probe(candidates, sides, grown):
                return meeting
        if len(side.layers[-1].keys) > _MOST_PARENTS:
            side.unstored += 1
        else:
            side.layers.append(next_layer(side.layers, side.root, proper=True))
    return meeting


def _probe(candidates: Classes, sides: tuple[_Side, _Side], grown: int) -> Meeting | None:
    layer = sides[1 - grown].layers[-1]
    starts = np.searchsorted(layer.keys, candidates.keys)
    hits = layer.keys[np.minimum(starts, len(layer.keys) - 1)] == candidates.keys
    for hit in np.flatnonzero(hits):
        end = np.searchsorted(layer.keys, candidates.keys[hit], side="right")
        for other in layer.paths[starts[hit] : end].tolist():
            own = int(candidates.paths[hit])
            left, right = (other, own) if grown else (own, other)
            permutation = Matcher(True).match(sides[1].matrix_at(right), sides[0].matrix_at(left))
            if permutation >= 0:
                word = steps_of(left) + carry_word(permutation, inverse_word(steps_of(right)))
                return Meeting(word, permutation, len(word))
    return None

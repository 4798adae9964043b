"""Enumerating classes layer by layer (Algorithm 1 of the two-qubit exact synthesis paper).

A step changes the T-count by exactly one. So the next layer is the children of the last, less the
layer before it. Equal classes have equal keys, so any range of keys can be sifted on its own.
"""

from typing import Final, NamedTuple, cast

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64
from numpy.typing import NDArray

from tcountdb_compute.two_qubit.classes import packed
from tcountdb_compute.two_qubit.layer_kernels import children, distinct
from tcountdb_compute.two_qubit.orthogonal import Orthogonal, of_permutation
from tcountdb_compute.two_qubit.steps import IDENTITY

MAX_DEPTH: Final = 15  # a path is one word
ORIGIN: Final = of_permutation(IDENTITY)

Words = NDArray[np.int64]


class Classes(NamedTuple):
    keys: Words
    paths: Words


def root_layer(root: Orthogonal = ORIGIN) -> Classes:
    return Classes(np.array([packed(root).key()], dtype=np.int64), np.zeros(1, dtype=np.int64))


def no_classes() -> Classes:
    return Classes(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))


def expand(paths: Words, depth: int, root: Orthogonal = ORIGIN) -> Classes:
    """The candidates one step beyond these paths, by key."""
    pairs = as_array(children(packed(root), as_vec(paths), depth)).reshape(-1, 2)
    order = np.argsort(pairs[:, 0])
    return Classes(pairs[order, 0], pairs[order, 1])


def sift(
    candidates: Classes, older: Classes, depth: int, root: Orthogonal = ORIGIN, proper: bool = False
) -> Classes:
    """The classes among the candidates of this depth that are not older, by key.

    Each gets its least path, so the result does not depend on the order of the input.
    """
    keys, paths = (np.concatenate(parts) for parts in zip(candidates, older, strict=True))
    order = np.argsort(keys)
    keys, paths = keys[order], paths[order]
    kept = as_array(distinct(packed(root), as_vec(keys), as_vec(paths), proper))
    # A shorter path is a smaller number, so an older class has won its place.
    kept = kept[paths[kept] >> (4 * depth - 4) != 0]
    return Classes(keys[kept], paths[kept])


def next_layer(layers: list[Classes], root: Orthogonal = ORIGIN, proper: bool = False) -> Classes:
    """One more layer, all in memory."""
    older = layers[-2] if len(layers) > 1 else no_classes()
    return sift(expand(layers[-1].paths, len(layers) - 1, root), older, len(layers), root, proper)


def as_vec(words: Words) -> vec[i64]:
    return vec[i64](np.ascontiguousarray(words, dtype=np.int64))


def as_array(words: vec[i64]) -> Words:
    return (
        np.frombuffer(cast(bytes, words), dtype=np.int64)
        if len(words)
        else np.zeros(0, dtype=np.int64)
    )

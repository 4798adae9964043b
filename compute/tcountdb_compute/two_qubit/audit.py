"""Checking a part of a layer that another machine has computed, at a fraction of the cost."""

import secrets
from typing import Final

import numpy as np

from tcountdb_compute.errors import CheckError
from tcountdb_compute.two_qubit.classes import packed
from tcountdb_compute.two_qubit.layer_kernels import keys_of
from tcountdb_compute.two_qubit.layers import ORIGIN, Classes, Words, as_array, as_vec, sift

_ONE_IN: Final = 32  # of what cannot be checked without doing it again


def check_expansion(parents: Words, depth: int, found: Classes) -> None:
    """Checks every path and a secret sample of the keys. Sifting exposes any other wrong key."""
    _check_form(found)
    steps = np.arange(1, 16, dtype=np.int64)[:, None]
    expected = (parents | steps << 4 * depth)[steps != parents >> 4 * depth - 4]
    if not np.array_equal(np.sort(expected), np.sort(found.paths)):
        raise CheckError("a worker's candidates are not the children of their parents")
    start = secrets.randbelow(_ONE_IN)
    _check_keys(Classes(found.keys[start::_ONE_IN], found.paths[start::_ONE_IN]))


def check_sifting(candidates: Classes, older: Classes, depth: int, found: Classes) -> None:
    """Each key of a candidate must have a class. A key with several is sifted again.

    What is left is that two classes with one key were taken for one. A secret sample of the keys is
    sifted again for that.
    """
    _check_form(found)
    _check_keys(found)
    keys, classes = np.unique(np.concatenate([found.keys, older.keys]), return_counts=True)
    is_sampled = keys % _ONE_IN == secrets.randbelow(_ONE_IN)
    doubted = keys[(classes > 1) | is_sampled]
    again = sift(_with_keys(candidates, doubted), _with_keys(older, doubted), depth)
    if not np.array_equal(np.sort(again.paths), np.sort(_with_keys(found, doubted).paths)):
        raise CheckError("a worker's classes differ from those found again")
    order = np.argsort(candidates.keys)
    ordered = candidates.keys[order]
    starts = np.flatnonzero(np.diff(ordered, prepend=-1))
    least = Classes(ordered[starts], np.minimum.reduceat(candidates.paths[order], starts))
    expected = _with_keys(least, np.union1d(doubted, older.keys), invert=True)
    if not all(map(np.array_equal, expected, _with_keys(found, doubted, invert=True))):
        raise CheckError("a worker has lost a class or made one up")


def _check_form(found: Classes) -> None:
    keys, paths = found
    if keys.dtype != np.int64 or paths.dtype != np.int64 or keys.shape != paths.shape:
        raise CheckError("a worker's answer is no list of classes")
    if (keys[1:] < keys[:-1]).any() or (paths < 0).any():
        raise CheckError("a worker's classes are out of order")


def _check_keys(found: Classes) -> None:
    if not np.array_equal(as_array(keys_of(packed(ORIGIN), as_vec(found.paths))), found.keys):
        raise CheckError("a worker gave a class the wrong key")


def _with_keys(classes: Classes, keys: Words, invert: bool = False) -> Classes:
    """`keys` is sorted."""
    padded = np.append(keys, -1)
    chosen = (padded[np.searchsorted(keys, classes.keys)] == classes.keys) != invert
    return Classes(classes.keys[chosen], classes.paths[chosen])

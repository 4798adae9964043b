"""An order of a tensor's wires that depends on the tensor and not on their numbering.

Wires are coloured by the monomials that they occur in, again and again until no colour splits.
Then one wire of a shared colour is singled out, and so on. Where wires of one colour are not alike
under some symmetry, which is rare, two numberings can give two orders, and a look-up misses.

Stored hashes rest on this order, so it must not change.
"""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.waring.tensor import SignatureTensor

Numbers = NDArray[np.int64]

_PRIME: Final = 2**31 - 1


def connected_groups(tensor: SignatureTensor) -> list[list[int]]:
    """The groups of wires that monomials connect."""
    groups = _groups(_monomials(tensor), tensor.dimension)
    return [np.flatnonzero(groups == group).tolist() for group in np.unique(groups)]


def ordered_wires(tensor: SignatureTensor) -> list[int]:
    """Group by group. Idle wires are left out."""
    monomials = _monomials(tensor)
    groups = _groups(monomials, tensor.dimension)[monomials[:, 0]]
    ordered: list[tuple[int, bytes, list[int]]] = []
    for group in np.unique(groups):
        own = monomials[groups == group]
        wires = np.unique(own)
        members = np.searchsorted(wires, own)
        # A T or a CS has a stand-in for each wire that it lacks.
        members[:, 1:][own[:, 1:] == own[:, :-1]] = len(wires)
        places = _places(members, len(wires))
        content = np.sort(np.sort(places[members], axis=1) @ [1 << 32, 1 << 16, 1]).astype(">i8")
        ordered.append((len(wires), content.tobytes(), wires[np.argsort(places[:-1])].tolist()))
    return [wire for _, _, wires in sorted(ordered) for wire in wires]


def _monomials(tensor: SignatureTensor) -> Numbers:
    return np.array(tensor.entries(), dtype=np.int64).reshape(-1, 3)


def _groups(monomials: Numbers, size: int) -> Numbers:
    """For each wire, the least wire that it is connected to."""
    least = np.arange(size)
    while True:
        before = least.copy()
        np.minimum.at(least, monomials.ravel(), least[monomials].min(axis=1).repeat(3))
        least = least[least]
        if (least == before).all():
            return least


def _places(members: Numbers, count: int) -> Numbers:
    """The place of each wire, and last that of the stand-in."""
    colours = (np.arange(count + 1) == count).astype(np.int64)
    while True:
        colours = _refined(members, colours)
        shared = np.flatnonzero(np.bincount(colours)[colours] > 1)
        if not len(shared):
            return colours
        chosen = shared[np.argmin(colours[shared])]
        colours = 2 * colours + (np.arange(count + 1) != chosen)


def _refined(members: Numbers, colours: Numbers) -> Numbers:
    distinct = 0
    while True:
        marks = _scrambled(_scrambled(colours)[members].sum(axis=1)) >> 6
        sums = np.bincount(members.ravel(), marks.repeat(3), len(colours)).astype(np.int64)
        values, colours = np.unique(colours << 40 | sums % 2**40, return_inverse=True)
        if len(values) in (distinct, len(colours)):
            return colours
        distinct = len(values)


def _scrambled(numbers: Numbers) -> Numbers:
    numbers = (numbers % _PRIME * 1_103_515_245 + 12_345) % _PRIME
    return (numbers ^ numbers >> 13) * numbers % _PRIME

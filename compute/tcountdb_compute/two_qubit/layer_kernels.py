"""The hot loops of breadth-first enumeration. A class is held as its key and a path to it."""

from librt.vecs import vec
from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.two_qubit.classes import Matcher, Packed
from tcountdb_compute.two_qubit.steps import numbered_step


def children(root: Packed, paths: vec[i64], depth: i64) -> vec[i64]:
    """Key and path, in turn, of each step from paths of this depth, but for the step back."""
    found = zeros(2 * len(paths) * (14 if depth else 15))
    parent, child = Packed(), Packed()
    count: i64 = 0
    for path in paths:
        parent.follow(root, path)
        last = path >> (4 * depth - 4) if depth else 0
        for number in range(1, 16):
            if number != last:
                child.copy(parent)
                child.step(numbered_step(number))
                found[count] = child.key()
                found[count + 1] = path | (i64(number) << (4 * depth))
                count += 2
    return found


def keys_of(root: Packed, paths: vec[i64]) -> vec[i64]:
    keys = zeros(len(paths))
    matrix = Packed()
    for index in range(len(paths)):
        matrix.follow(root, paths[index])
        keys[index] = matrix.key()
    return keys


def distinct(root: Packed, keys: vec[i64], paths: vec[i64], proper: bool) -> vec[i64]:
    """The index of the least path to each class. The keys are sorted.

    Equal keys decide nothing: those matrices are rebuilt and compared exactly.
    """
    kept = zeros(len(keys))
    matcher = Matcher(proper)
    matrices = [Packed()]
    count: i64 = 0
    start: i64 = 0
    while start < len(keys):
        end = start + 1
        while end < len(keys) and keys[end] == keys[start]:
            end += 1
        if end == start + 1:
            kept[count] = start
            count += 1
            start = end
            continue
        classes: i64 = 0
        for index in range(start, end):
            matrix = matrices[classes]
            matrix.follow(root, paths[index])
            matrix.key()
            known: i64 = 0
            while known < classes and matcher.match(matrices[known], matrix) < 0:
                known += 1
            if known == classes:
                kept[count + known] = index
                classes += 1
                if classes == len(matrices):
                    matrices.append(Packed())
            elif paths[index] < paths[kept[count + known]]:
                kept[count + known] = index
        count += classes
        start = end
    return kept[:count]

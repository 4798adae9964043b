"""The input's own Toffolis, in the variables of the merged circuit."""

from tcountdb_compute.cp.gadgets import group_runs
from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.gf2.span import Span
from tcountdb_compute.phase.merging import Merged


def input_terms(merged: Merged, parities: list[int]) -> list[Term]:
    """Terms whose tensor is that of the surviving rotations' parities, or close to it.

    Each factor of each gate is an unknown. A rotation that survived says what a sum of them is, and
    two that merged say that two sums are equal.
    """
    gates = group_runs(merged.axes)
    sums: list[int] = []
    unknowns = 0
    for gate in gates:
        points = points_of(gate)
        run = merged.axes[len(sums) : len(sums) + len(points)]
        sums += [(points.index(axis) + 1) << unknowns for axis in run]
        unknowns += len(gate)
    known = Span()
    survivors = [index for index, partner in enumerate(merged.partners) if partner < 0]
    for index, parity in zip(survivors, parities, strict=True):
        known.add(sums[index], parity)
    for index, partner in enumerate(merged.partners):
        if partner > index:
            known.add(sums[index] ^ sums[partner], 0)
    factors = iter([known.label_of(1 << unknown) for unknown in range(unknowns)])
    return [tuple(next(factors) for _ in gate) for gate in gates]

"""Choosing sets of rotations that can be replaced as one phase polynomial."""

from dataclasses import dataclass
from typing import Final

from tcountdb_compute.circuit.pauli import Pauli, anticommute
from tcountdb_compute.cp.gadgets import group_runs
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.phase.variables import PathVariables

# Beyond these a single descent outlasts any usual time limit, so the block is cut.
MAX_ROTATIONS: Final = 1280
MAX_VARIABLES: Final = 512
_SMALL: Final = 64


@dataclass(frozen=True)
class Block:
    """Rotations that can all be moved to stand just before rotation number `gap`.

    Here a CS or CCZ gate is one rotation, with two or three axes.
    """

    members: list[int]
    gap: int
    terms: list[Term]
    variables: int
    hadamards: int


def consecutive_blocks(axes: list[list[Pauli]], hadamards: int) -> list[Block]:
    """Cut the sequence into the longest runs that need at most this many Hadamard gadgets."""
    blocks: list[Block] = []
    start = 0
    while start < len(axes):
        variables = PathVariables()
        terms: list[Term] = []
        count = needed = points = 0
        for own in axes[start : start + MAX_ROTATIONS]:
            term = _term(variables, own)
            points += 1 << (len(own) - 1)  # what merging leaves of a CS or a CCZ, roughly
            if (
                variables.count > MAX_VARIABLES
                or variables.hadamards > hadamards
                or points > MAX_ROTATIONS
            ):
                break
            terms.append(term)
            count, needed = variables.count, variables.hadamards
        blocks.append(Block(list(range(start, start + len(terms))), start, terms, count, needed))
        start += len(terms)
    return blocks


def commuting_blocks(axes: list[list[Pauli]], start: int, end: int) -> list[Block]:
    """Large commuting sets, among rotations `start` to `end` - 1, that can gather in one place.

    Rotations are carried forward until one that anticommutes comes. There the carried ones make a
    set, with all later ones that can come back to join them. The sets overlap.
    """
    earliest: list[int] = []
    for index in range(start, end):
        gap = index
        while gap > start and not _clash(axes[index], axes[gap - 1]):
            gap -= 1
        earliest.append(gap)
    blocks: list[Block] = []
    carried: list[int] = []
    previous: set[int] = set()
    quiet_until = start
    for gap in range(start, end + 1):
        passing = [i for i in carried if gap < end and not _clash(axes[i], axes[gap])]
        if len(passing) < len(carried) and (gap == end or gap >= quiet_until):
            able = [later for later in range(gap, end) if earliest[later - start] <= gap]
            members = carried + [later for later in able if _commutes(later, carried, axes)]
            if not previous.issuperset(members):
                previous = set(members)
                # Large sets that hardly differ would make the work quadratic.
                quiet_until = gap + (len(members) - _SMALL) // 2
                blocks.append(_commuting_block(members, gap, axes))
        carried = [*passing, gap]
    return blocks


def expanded_gates(axes: list[list[Pauli]], wires: int) -> list[Block]:
    """The runs of seven T gates that are a CCZ."""
    vectors = [own[0][0] | (own[0][1] << wires) if len(own) == 1 else 0 for own in axes]
    blocks: list[Block] = []
    start = 0
    for term in group_runs(vectors):
        members = list(range(start, start + (1 << len(term)) - 1))
        if len(term) == 3 and all(_commutes(member, members, axes) for member in members):
            blocks.append(_commuting_block(members, start, axes))
        start += len(members)
    return blocks


def _term(variables: PathVariables, axes: list[Pauli]) -> Term:
    return tuple([variables.parity_of(axis) for axis in axes])


def _clash(first: list[Pauli], second: list[Pauli]) -> bool:
    for one in first:
        for other in second:
            if anticommute(one, other):
                return True
    return False


def _commutes(index: int, others: list[int], axes: list[list[Pauli]]) -> bool:
    return not any(_clash(axes[index], axes[other]) for other in others)


def _commuting_block(members: list[int], gap: int, axes: list[list[Pauli]]) -> Block:
    variables = PathVariables()
    terms = [_term(variables, axes[member]) for member in members]
    return Block(members, gap, terms, variables.count, 0)


def compatible(first: Block, second: Block, axes: list[list[Pauli]]) -> bool:
    """Whether both can be gathered: no shared member, and no anticommuting two change order."""
    early, late = (first, second) if first.gap <= second.gap else (second, first)
    for member in late.members:
        if member > early.members[-1]:
            break
        for other in early.members:
            if other == member or (other > member and _clash(axes[member], axes[other])):
                return False
    return True

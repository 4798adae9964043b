"""Choosing sets of rotations that can be replaced as one phase polynomial."""

from dataclasses import dataclass
from typing import Final

from tcountdb_compute.circuit.pauli import Pauli, anticommute
from tcountdb_compute.phase.variables import PathVariables

# Beyond these a single descent outlasts any usual time limit, so the block is cut.
MAX_ROTATIONS: Final = 1280
MAX_VARIABLES: Final = 512


@dataclass(frozen=True)
class Block:
    """Rotations that can all be moved to stand just before rotation number `gap`."""

    members: list[int]
    gap: int
    parities: list[int]
    variables: int
    hadamards: int


def consecutive_blocks(axes: list[Pauli], hadamards: int) -> list[Block]:
    """Cut the sequence into the longest runs that need at most this many Hadamard gadgets."""
    blocks: list[Block] = []
    start = 0
    while start < len(axes):
        variables = PathVariables()
        parities: list[int] = []
        for axis in axes[start : start + MAX_ROTATIONS]:
            if variables.count == MAX_VARIABLES or (
                variables.hadamards == hadamards and variables.needs_hadamard(axis)
            ):
                break
            parities.append(variables.parity_of(axis))
        members = list(range(start, start + len(parities)))
        blocks.append(Block(members, start, parities, variables.count, variables.hadamards))
        start += len(parities)
    return blocks


def commuting_blocks(axes: list[Pauli], start: int, end: int) -> list[Block]:
    """Large commuting sets, among rotations `start` to `end` - 1, that can gather in one place.

    Rotations are carried forward until one that anticommutes comes. There the carried ones make a
    set, with all later ones that can come back to join them. The sets overlap.
    """
    earliest: list[int] = []
    for index in range(start, end):
        gap = index
        while gap > start and not anticommute(axes[index], axes[gap - 1]):
            gap -= 1
        earliest.append(gap)
    blocks: list[Block] = []
    carried: list[int] = []
    previous: set[int] = set()
    for gap in range(start, end + 1):
        passing = [i for i in carried if gap < end and not anticommute(axes[i], axes[gap])]
        if len(passing) < len(carried):
            able = [later for later in range(gap, end) if earliest[later - start] <= gap]
            members = carried + [later for later in able if _commutes(later, carried, axes)]
            if not previous.issuperset(members):
                previous = set(members)
                blocks.append(_commuting_block(members, gap, axes))
        carried = [*passing, gap]
    return blocks


def _commutes(index: int, others: list[int], axes: list[Pauli]) -> bool:
    return not any(anticommute(axes[index], axes[other]) for other in others)


def _commuting_block(members: list[int], gap: int, axes: list[Pauli]) -> Block:
    variables = PathVariables()
    parities = [variables.parity_of(axes[member]) for member in members]
    return Block(members, gap, parities, variables.count, 0)


def compatible(first: Block, second: Block, axes: list[Pauli]) -> bool:
    """Whether both can be gathered: no shared member, and no anticommuting two change order."""
    early, late = (first, second) if first.gap <= second.gap else (second, first)
    for member in late.members:
        if member > early.members[-1]:
            break
        for other in early.members:
            if other == member or (other > member and anticommute(axes[member], axes[other])):
                return False
    return True

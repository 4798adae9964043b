"""Merging T gates on equal parities in a sum over paths, in linear time at any width.

It finds less than merging rotations does, but reaches across a circuit too large for that.
"""

from typing import Final

from tcountdb_compute.circuit.gates import (
    CX,
    NONE,
    Gate,
    H,
    X,
    as_t_gates,
    is_t_like,
    single,
)

_LONGEST: Final = 24  # a longer parity becomes a variable of its own

Parity = frozenset[int]


def folded(given: list[Gate], wires: int) -> list[Gate]:
    """Equal up to a global phase. Of two T gates one goes, and the later becomes Clifford."""
    gates = as_t_gates(given)
    parities: dict[int, Parity] = {}
    flips: dict[int, int] = {}
    # For a wire whose last gate is a Hadamard, what it held before. Another Hadamard restores that.
    before: dict[int, tuple[Parity, int]] = {}
    waiting: dict[Parity, tuple[int, int]] = {}  # the position of a T gate, and its wire's flip
    for position in range(len(gates)):
        kind, a, b, _c = gates[position]
        parity, flip = _parity(parities, a), flips.get(a, 0)
        if kind == H:
            if a in before:
                parities[a], flips[a] = before.pop(a)
            else:
                before[a] = parity, flip
                parities[a], flips[a] = frozenset([wires + position]), 0
            continue
        before.pop(a, None)
        if b != NONE:
            before.pop(b, None)
        if kind == CX:
            total = parity ^ _parity(parities, b)
            parities[b] = total if len(total) <= _LONGEST else frozenset([wires + position])
            flips[b] = flips.get(b, 0) ^ flip
        elif kind == X:
            flips[a] = flip ^ 1
        elif is_t_like(kind):
            if parity not in waiting:
                waiting[parity] = position, flip
                continue
            earlier, its_flip = waiting.pop(parity)
            power = gates[earlier][0]
            gates[earlier] = single(0, a)
            gates[position] = single((kind + (power if flip == its_flip else -power)) & 7, a)
    return [gate for gate in gates if gate[0] != 0]


def _parity(parities: dict[int, Parity], wire: int) -> Parity:
    if wire not in parities:
        parities[wire] = frozenset([wire])
    return parities[wire]

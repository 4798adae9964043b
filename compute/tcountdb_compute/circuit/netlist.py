"""Combinational logic as a list of XOR and AND gates.

Node 0 is the constant false, the inputs follow, and then one node for each gate. A literal is twice
a node, plus one if it is negated.
"""

from dataclasses import dataclass
from typing import Final

FALSE: Final = 0
TRUE: Final = 1

# Stored proofs hold these numbers.
LEAF: Final = 0
AND: Final = 1
XOR: Final = 2

LogicGate = tuple[int, int, int]  # a kind, and two literals of earlier nodes


@dataclass(frozen=True)
class Netlist:
    inputs: int
    gates: list[LogicGate]
    outputs: list[int]

    @property
    def and_count(self) -> int:
        return len([gate for gate in self.gates if gate[0] == AND])


def folded(kind: int, first: int, second: int) -> int:
    """The literal that a gate comes to if it has a constant or one node twice, and else -1."""
    low, high = min(first, second), max(first, second)
    if kind == XOR:
        return low ^ high if low <= TRUE or low >> 1 == high >> 1 else -1
    if low in (TRUE, high):
        return high
    return FALSE if low in (FALSE, high ^ 1) else -1


def normalised(kind: int, first: int, second: int) -> tuple[LogicGate, int]:
    """The one spelling of a gate, and 1 if that gives its negation."""
    low, high = min(first, second), max(first, second)
    if kind == XOR:
        return (XOR, low & ~1, high & ~1), (low ^ high) & 1
    return (AND, low, high), 0

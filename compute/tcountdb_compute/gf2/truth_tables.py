"""Boolean functions as integers: bit p is the value at the input pattern p."""

from typing import Final

_VARIABLES: Final[dict[int, list[int]]] = {}


def everywhere(count: int) -> int:
    """The constant true, over this many variables."""
    return (1 << (1 << count)) - 1


def variables(count: int) -> list[int]:
    """Variable i is bit i of the pattern. The list is shared, and must not be changed."""
    if count not in _VARIABLES:
        full = everywhere(count)
        _VARIABLES[count] = [full // ((1 << (1 << i)) + 1) << (1 << i) for i in range(count)]
    return _VARIABLES[count]


def moebius(table: int, count: int) -> int:
    """From a truth table to the set of its monomials, which is the algebraic normal form."""
    for index, variable in enumerate(variables(count)):
        table ^= table << (1 << index) & variable
    return table

"""Steps and signed permutations as small integers.

Step 8i + j turns rows i and j: row i becomes (i - j) / sqrt2, and row j becomes (i + j) / sqrt2.
A signed permutation has four bits for each axis: the axis it goes to, plus 8 if it is negated.
"""

from typing import Final

from mypy_extensions import i64

IDENTITY: Final = 0x543210
_SIGNS: Final = 0x888888


def numbered_step(number: i64) -> i64:
    """The fifteen steps with i < j, from 1. The other fifteen differ from them by a Clifford."""
    first = (0x4332221111000000 >> (4 * number)) & 7
    second = (0x5545435432543210 >> (4 * number)) & 7
    return 8 * first + second


def inverse_step(step: i64) -> i64:
    return ((step & 7) << 3) | (step >> 3)


def inverse_word(word: list[int]) -> list[int]:
    return [int(inverse_step(step)) for step in word[::-1]]


def image(permutation: i64, axis: i64) -> i64:
    return (permutation >> (4 * axis)) & 15


def carry_step(permutation: i64, step: i64) -> i64:
    """The step P G P^-1, which does to P M what G does to M."""
    first, second = image(permutation, step >> 3), image(permutation, step & 7)
    carried = 8 * (first & 7) + (second & 7)
    return inverse_step(carried) if (first ^ second) & 8 else carried


def carry_word(permutation: i64, word: list[int]) -> list[int]:
    return [int(carry_step(permutation, step)) for step in word]


def carry_axes(permutation: i64, axes: i64) -> i64:
    """Where a set of axes, as a mask, goes."""
    one: i64 = 1
    carried: i64 = 0
    for axis in range(6):
        if (axes >> axis) & 1:
            carried |= one << (image(permutation, axis) & 7)
    return carried


def compose(second: i64, first: i64) -> i64:
    product: i64 = 0
    for axis in range(6):
        middle = image(first, axis)
        product |= (image(second, middle & 7) ^ (middle & 8)) << (4 * axis)
    return product


def invert(permutation: i64) -> i64:
    inverse: i64 = 0
    for axis in range(6):
        target = image(permutation, axis)
        inverse |= (i64(axis) | (target & 8)) << (4 * (target & 7))
    return inverse


def up_to_sign(permutation: i64) -> i64:
    """One of the two signed permutations of a Clifford."""
    return permutation ^ _SIGNS if permutation & 8 else permutation


def is_proper(permutation: i64) -> bool:
    """Whether the determinant is 1."""
    parity: i64 = 0
    for axis in range(6):
        target = image(permutation, axis)
        parity ^= target >> 3
        for earlier in range(axis):
            if image(permutation, earlier) & 7 > target & 7:
                parity ^= 1
    return parity == 0

"""Exact matrices of SO(6) over Z[1/sqrt2], of any size."""

from operator import itemgetter
from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.errors import InputError
from tcountdb_compute.gf2.vectors import lowest
from tcountdb_compute.two_qubit.ring import (
    ZERO,
    Cyclotomic,
    ExactMatrix,
    add,
    conjugate,
    equal,
    subtract,
    turn,
)
from tcountdb_compute.two_qubit.steps import image

# The basis e_i ^ e_j of the second exterior power, a byte each from the lowest. Each pair's
# complement is three places on.
_PAIRS: Final = 0x12_31_23_03_02_01
_transpose: Final = itemgetter(*[6 * row + column for column in range(6) for row in range(6)])


@final
class Orthogonal:
    """Entry (i, j) is (a[6i + j] + b[6i + j] sqrt2) / 2^scale."""

    def __init__(self, a: list[int], b: list[int], scale: int) -> None:
        self.a = a
        self.b = b
        self.scale = scale

    def __reduce__(self) -> tuple[object, ...]:
        return Orthogonal, (self.a, self.b, self.scale)

    def after(self, word: list[int]) -> "Orthogonal":
        """The matrix once the steps have been taken, first to last."""
        a, b, scale = list(self.a), list(self.b), self.scale
        for step in word:
            first, second = 6 * (i64(step) >> 3), 6 * (i64(step) & 7)
            if _sum_is_odd(a, first, second):
                a, b, scale = [n << 4 for n in a], [n << 4 for n in b], scale + 4
            for column in range(6):
                i, j = first + column, second + column
                xa, ya, xb, yb = a[i], a[j], b[i], b[j]
                a[i] = xb - yb
                a[j] = xb + yb
                b[i] = (xa - ya) >> 1
                b[j] = (xa + ya) >> 1
        return Orthogonal(a, b, scale)

    def transposed(self) -> "Orthogonal":
        return Orthogonal(list(_transpose(self.a)), list(_transpose(self.b)), self.scale)

    def exponent(self) -> int:
        """The least k for which sqrt2^k times the matrix has entries in Z[sqrt2]."""
        return 2 * self.scale - _least_valuation(self.a, self.b, 2 * self.scale)

    def at_scale(self, scale: int) -> "Orthogonal":
        """The same matrix over 2^scale, which must be enough for its exponent."""
        if scale >= self.scale:
            up = scale - self.scale
            return Orthogonal([n << up for n in self.a], [n << up for n in self.b], scale)
        down = self.scale - scale
        return Orthogonal([n >> down for n in self.a], [n >> down for n in self.b], scale)

    def as_permutation(self) -> int:
        """The signed permutation that this is, or -1."""
        if self.exponent() > 0:
            return -1
        permutation = 0
        for place, entry in enumerate(self.a):
            if entry:
                permutation |= (place // 6 + (8 if entry < 0 else 0)) << (4 * (place % 6))
        return permutation

    def minor_bound(self) -> int:
        """The exponent of the 3 x 3 minors. A step changes it by one, so no word is shorter.

        Each of three rounds of elimination pivots on an entry of least valuation and adds how far
        that falls below 0. Only valuations matter, so digits above the scale are dropped.
        """
        whole = 2 * self.scale
        mask = (2 << self.scale) - 1
        a, b = self.a, self.b
        bound = 0
        for size in (6, 5, 4):
            least = _least_valuation(a, b, whole)
            bound += whole - least
            if least == whole or size == 4:
                break
            a, b = _eliminate(a, b, size, least, mask)
        return bound


def of_permutation(permutation: int) -> Orthogonal:
    a = [0] * 36
    for column in range(6):
        target = int(image(permutation, column))
        a[6 * (target & 7) + column] = -256 if target & 8 else 256
    return Orthogonal(a, [0] * 36, 8)


def of_unitary(matrix: ExactMatrix) -> Orthogonal:
    """The action on the second exterior power, divided by a square root of the determinant.

    With f' the complement of a basis vector f, the real basis is f + f' and i (f - f').
    """
    a, b = [0] * 36, [0] * 36
    half_turns = -1
    for row in range(3):
        for column in range(3):
            own, other = _minor(matrix, row, column), _minor(matrix, row, column + 3)
            if half_turns < 0:
                half_turns = _root_of_determinant(matrix, own, other, column)
            _write(a, b, 12 * row + 2 * column, turn(add(own, other), -half_turns))
            _write(a, b, 12 * row + 2 * column + 1, turn(subtract(own, other), 2 - half_turns))
    return Orthogonal(a, b, matrix.exponent + 1)


def _minor(matrix: ExactMatrix, row: i64, column: i64) -> Cyclotomic:
    rows, columns = i64(_PAIRS) >> (8 * row), i64(_PAIRS) >> (8 * column)
    return matrix.minor((rows >> 4) & 3, rows & 3, (columns >> 4) & 3, columns & 3)


def _root_of_determinant(
    matrix: ExactMatrix, own: Cyclotomic, other: Cyclotomic, column: int
) -> int:
    """k such that the determinant is w^2k, or -1 if these minors of the top rows are zero.

    A minor's complement in a unitary is the determinant times its conjugate.
    """
    if not equal(own, ZERO):
        minor, complement = conjugate(own), _minor(matrix, 3, column + 3)
    elif not equal(other, ZERO):
        minor, complement = conjugate(other), _minor(matrix, 3, column)
    else:
        return -1
    for quarter_turns in range(4):
        if equal(turn(minor, 2 * quarter_turns), complement):
            return quarter_turns
    raise InputError(
        "the matrix is not exactly Clifford+T on two qubits: its determinant is an odd power of "
        "exp(i pi/4), as for controlled-T, so it needs an ancilla"
    )


def _write(a: list[int], b: list[int], place: i64, value: Cyclotomic) -> None:
    """Twice the real part goes to one entry, and twice the imaginary part to the one below."""
    a[place], b[place] = value[0] + value[0], value[1] - value[3]
    a[place + 6], b[place + 6] = value[2] + value[2], value[1] + value[3]


def _sum_is_odd(a: list[int], first: i64, second: i64) -> bool:
    for column in range(6):
        if (a[first + column] ^ a[second + column]) & 1:
            return True
    return False


def _least_valuation(a: list[int], b: list[int], limit: int) -> int:
    """How often sqrt2 divides all entries, up to an even limit."""
    any_a = any_b = 1 << (limit >> 1)
    for number in a:
        any_a |= number
    for number in b:
        any_b |= number
    return min(2 * lowest(any_a), 2 * lowest(any_b) + 1)  # a sign leaves the lowest bit alone


def _eliminate(
    a: list[int], b: list[int], size: int, least: int, mask: int
) -> tuple[list[int], list[int]]:
    telling = b if least & 1 else a
    pivot = 0
    while not (telling[pivot] >> (least >> 1)) & 1:
        pivot += 1
    top, left = pivot - pivot % size, pivot % size
    unit_a, unit_b = _divided(a[pivot], b[pivot], least)
    new_a: list[int] = []
    new_b: list[int] = []
    for start in range(0, size * size, size):
        factor_a, factor_b = _divided(a[start + left], b[start + left], least)
        for column in range(size):
            if start != top and column != left:
                xa, xb, pa, pb = (
                    a[start + column],
                    b[start + column],
                    a[top + column],
                    b[top + column],
                )
                new_a.append(
                    (unit_a * xa - factor_a * pa + 2 * (unit_b * xb - factor_b * pb)) & mask
                )
                new_b.append((unit_a * xb + unit_b * xa - factor_a * pb - factor_b * pa) & mask)
    return new_a, new_b


def _divided(a: int, b: int, valuation: int) -> tuple[int, int]:
    a, b = a >> (valuation >> 1), b >> (valuation >> 1)
    return (b, a >> 1) if valuation & 1 else (a, b)

"""Small matrices packed in words, and the test of whether two are in one class."""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.two_qubit.orthogonal import Orthogonal
from tcountdb_compute.two_qubit.steps import is_proper, numbered_step

SCALE: Final = 28  # so the exponent can reach 56
KEY_BITS: Final = 40
_ONE: Final = 1 << 60
_ODD: Final = -4658895280553007687
_SYMBOL_MODULUS: Final = 2305843009213693951


def _mix(word: i64) -> i64:
    word *= _ODD
    word ^= word >> 31
    word *= _ODD
    return word ^ (word >> 29)


@final
class Packed:
    """Entry (a + b sqrt2) / 2^SCALE is the word a 2^32 + b, so sums and signs carry over."""

    def __init__(self) -> None:
        self.entries = zeros(36)
        self.invariants = zeros(12)  # of the rows, then of the columns; written by `key`

    def load(self, matrix: Orthogonal) -> None:
        """The exponent must fit."""
        if matrix.scale > SCALE:
            matrix = matrix.at_scale(SCALE)
        shift: i64 = SCALE - matrix.scale
        for place in range(36):
            self.entries[place] = ((i64(matrix.a[place]) << 32) + i64(matrix.b[place])) << shift

    def load_symbols(self, matrix: Orthogonal) -> None:
        """For a matrix of any size: words that keep signs and, very likely, distinctness."""
        matrix = matrix.at_scale((matrix.exponent() + 1) // 2)
        for place in range(36):
            a, b = matrix.a[place], matrix.b[place]
            sign = -1 if a < 0 or (a == 0 and b < 0) else 1
            self.entries[place] = sign * (sign * (a * -_ODD + b) % _SYMBOL_MODULUS)

    def copy(self, other: "Packed") -> None:
        for place in range(36):
            self.entries[place] = other.entries[place]

    def step(self, step: i64) -> None:
        entries = self.entries
        first, second = 6 * (step >> 3), 6 * (step & 7)
        for column in range(6):
            x, y = entries[first + column], entries[second + column]
            entries[first + column] = _over_sqrt2(x - y)
            entries[second + column] = _over_sqrt2(x + y)

    def follow(self, root: "Packed", path: i64) -> None:
        """Become the root after a path: numbered steps of four bits each, the first lowest."""
        self.copy(root)
        while path:
            self.step(numbered_step(path & 15))
            path >>= 4

    def as_permutation(self) -> i64:
        """The signed permutation that this orthogonal matrix is, or -1."""
        permutation: i64 = 0
        for row in range(6):
            for column in range(6):
                entry = self.entries[6 * row + column]
                if entry in (_ONE, -_ONE):
                    permutation |= i64(row + (8 if entry < 0 else 0)) << (4 * column)
                elif entry:
                    return -1
        return permutation

    def key(self) -> i64:
        """A hash of the sizes of the entries, by row and by column. A class has one key."""
        entries, invariants = self.entries, self.invariants
        for column in range(6, 12):
            invariants[column] = 0
        total: i64 = 0
        for row in range(6):
            in_row: i64 = 0
            for column in range(6):
                entry = entries[6 * row + column]
                size = _mix((entry ^ (entry >> 63)) - (entry >> 63))
                in_row += size
                invariants[6 + column] += size
            invariants[row] = in_row
            total += _mix(in_row)
        for column in range(6, 12):
            total += _mix(~invariants[column] + 3)
        return (total >> 8) & 0xFFFFFFFFFF


def _over_sqrt2(entry: i64) -> i64:
    b = (entry << 32) >> 32
    return (b << 32) + ((entry - b) >> 33)


@final
class Matcher:
    """Searches for signed permutations that take one matrix to another, row by row.

    Each column keeps a mask of the columns, with sign, that it can still go to. The invariants
    nearly always leave one choice, so a test takes a few hundred operations.
    """

    def __init__(self, proper: bool) -> None:
        """With `proper`, the permutations must have determinant 1, as Cliffords do."""
        self._proper = proper
        self._options = zeros(42)  # six masks for each number of rows placed

    def match(self, source: Packed, target: Packed) -> i64:
        """P such that target = P source Q for some Q, or -1. Call `key` on both first."""
        for column in range(6):
            mask: i64 = 0
            for other in range(6):
                if source.invariants[6 + column] == target.invariants[6 + other]:
                    mask |= i64(3) << (2 * other)
            self._options[column] = mask
        return self._place(source, target, 0, 0, 0)

    def _place(self, source: Packed, target: Packed, row: i64, used: i64, permutation: i64) -> i64:
        if row == 6:
            return permutation if not self._proper or is_proper(permutation) else -1
        one: i64 = 1
        for other in range(6):
            if (used >> other) & 1 or source.invariants[row] != target.invariants[other]:
                continue
            # Negating both permutations changes nothing, so the first row keeps its sign.
            for negated in range(2 if row else 1):
                if self._narrow(source, target, row, other, 1 - 2 * negated):
                    placed = permutation | (i64(other + 8 * negated) << (4 * row))
                    found = self._place(source, target, row + 1, used | (one << other), placed)
                    if found >= 0:
                        return found
        return -1

    def _narrow(self, source: Packed, target: Packed, row: i64, other: i64, sign: i64) -> bool:
        options = self._options
        for column in range(6):
            entry = sign * source.entries[6 * row + column]
            before = options[6 * row + column]
            after: i64 = 0
            for place in range(6):
                if (before >> (2 * place)) & 3:
                    wanted = target.entries[6 * other + place]
                    if entry == wanted:
                        after |= i64(1) << (2 * place)
                    if entry == -wanted:
                        after |= i64(2) << (2 * place)
            if before & after == 0:
                return False
            options[6 * row + 6 + column] = before & after
        return True


def remainder_of(matrix: Orthogonal, word: list[int]) -> int:
    """The signed permutation to which a word takes a matrix, or -1."""
    if 2 * matrix.scale + len(word) > 2 * SCALE:
        return matrix.after(word).as_permutation()
    small = packed(matrix)
    for step in word:
        small.step(step)
    return int(small.as_permutation())


def steps_of(path: i64) -> list[int]:
    steps: list[int] = []
    while path:
        steps.append(int(numbered_step(path & 15)))
        path >>= 4
    return steps


def packed(matrix: Orthogonal) -> Packed:
    result = Packed()
    result.load(matrix)
    return result

"""Matrices over Z[w][1/sqrt2], where w = exp(i pi / 4)."""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros

# (a, b, c, d) is a + b w + c w^2 + d w^3.
Cyclotomic = tuple[int, int, int, int]

ZERO: Final[Cyclotomic] = (0, 0, 0, 0)
_HALF_WORD: Final = 1 << 30
_QUARTER_WORD: Final = 1 << 28


def add(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    return (x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3])


def subtract(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    return (x[0] - y[0], x[1] - y[1], x[2] - y[2], x[3] - y[3])


def times(x: int, y: int) -> int:
    """x * y. Compiled code would multiply any negative number as a Python object."""
    if -_HALF_WORD < x < _HALF_WORD and -_HALF_WORD < y < _HALF_WORD:
        return int(i64(x) * i64(y))
    return x * y


def multiply(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    a, b, c, d = x
    e, f, g, h = y
    return (
        times(a, e) - times(b, h) - times(c, g) - times(d, f),
        times(a, f) + times(b, e) - times(c, h) - times(d, g),
        times(a, g) + times(b, f) + times(c, e) - times(d, h),
        times(a, h) + times(b, g) + times(c, f) + times(d, e),
    )


def equal(x: Cyclotomic, y: Cyclotomic) -> bool:
    return x[0] == y[0] and x[1] == y[1] and x[2] == y[2] and x[3] == y[3]


def conjugate(x: Cyclotomic) -> Cyclotomic:
    return (x[0], -x[3], -x[2], -x[1])


def turn(x: Cyclotomic, eighths: i64) -> Cyclotomic:
    """x times w^eighths."""
    a, b, c, d = x
    if eighths & 1:
        a, b, c, d = -d, a, b, c
    if eighths & 2:
        a, b, c, d = -c, -d, a, b
    return (-a, -b, -c, -d) if eighths & 4 else (a, b, c, d)


@final
class ExactMatrix:
    """Sixteen entries, row by row, over sqrt2^exponent. Qubit 0 is the low bit of an index."""

    def __init__(self, entries: list[Cyclotomic], exponent: int) -> None:
        self.entries = entries
        self.exponent = exponent
        # The same coefficients as machine words, if all of their products fit.
        self._words = zeros(64)
        self._is_small = True
        place: i64 = 0
        for entry in entries:
            for coefficient in [entry[0], entry[1], entry[2], entry[3]]:
                if -_QUARTER_WORD < coefficient < _QUARTER_WORD:
                    self._words[place] = coefficient
                else:
                    self._is_small = False
                place += 1

    def __reduce__(self) -> tuple[object, ...]:
        return ExactMatrix, (self.entries, self.exponent)

    def is_unitary(self) -> bool:
        entries = self.entries
        for first in range(4):
            for second in range(first + 1):
                total: Cyclotomic = (0, 0, 0, 0)
                for column in range(4):
                    other = conjugate(entries[4 * second + column])
                    total = add(total, multiply(entries[4 * first + column], other))
                # The exponent may be absurd, so it is compared before it is used.
                if first == second and total[0].bit_length() == self.exponent + 1:
                    total = subtract(total, (1 << self.exponent, 0, 0, 0))
                elif first == second:
                    return False
                if not equal(total, ZERO):
                    return False
        return True

    def minor(self, top: i64, bottom: i64, left: i64, right: i64) -> Cyclotomic:
        if self._is_small:
            return self._small_minor(16 * top, 16 * bottom, 4 * left, 4 * right)
        entries = self.entries
        return subtract(
            multiply(entries[4 * top + left], entries[4 * bottom + right]),
            multiply(entries[4 * top + right], entries[4 * bottom + left]),
        )

    def _small_minor(self, top: i64, bottom: i64, left: i64, right: i64) -> Cyclotomic:
        words = self._words
        a: i64 = 0
        b = c = d = a
        for power in range(3, -1, -1):  # Horner's rule in w
            x, y = words[top + left + power], words[top + right + power]
            p, q = bottom + right, bottom + left
            a, b, c, d = (
                x * words[p] - y * words[q] - d,
                x * words[p + 1] - y * words[q + 1] + a,
                x * words[p + 2] - y * words[q + 2] + b,
                x * words[p + 3] - y * words[q + 3] + c,
            )
        return (int(a), int(b), int(c), int(d))

"""Matrices over Z[w][1/sqrt2], where w = exp(i pi / 4)."""

from typing import final

# (a, b, c, d) is a + b w + c w^2 + d w^3.
Cyclotomic = tuple[int, int, int, int]


def add(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    return (x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3])


def subtract(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    return (x[0] - y[0], x[1] - y[1], x[2] - y[2], x[3] - y[3])


def multiply(x: Cyclotomic, y: Cyclotomic) -> Cyclotomic:
    a, b, c, d = x
    e, f, g, h = y
    return (
        a * e - b * h - c * g - d * f,
        a * f + b * e - c * h - d * g,
        a * g + b * f + c * e - d * h,
        a * h + b * g + c * f + d * e,
    )


def conjugate(x: Cyclotomic) -> Cyclotomic:
    return (x[0], -x[3], -x[2], -x[1])


def turn(x: Cyclotomic, eighths: int) -> Cyclotomic:
    """x times w^eighths."""
    for _step in range(eighths & 7):
        x = (-x[3], x[0], x[1], x[2])
    return x


@final
class ExactMatrix:
    """Sixteen entries, row by row, over sqrt2^exponent. Qubit 0 is the low bit of an index."""

    def __init__(self, entries: list[Cyclotomic], exponent: int) -> None:
        self.entries = entries
        self.exponent = exponent

    def __reduce__(self) -> tuple[object, ...]:
        return ExactMatrix, (self.entries, self.exponent)

    def is_unitary(self) -> bool:
        entries = self.entries
        if self.exponent > 2 * max([abs(n) for entry in entries for n in entry]).bit_length() + 4:
            return False
        for first in range(4):
            for second in range(first + 1):
                total: Cyclotomic = (0, 0, 0, 0)
                for column in range(4):
                    other = conjugate(entries[4 * second + column])
                    total = add(total, multiply(entries[4 * first + column], other))
                norm = 1 << self.exponent if first == second else 0
                if total[0] != norm or total[1] or total[2] or total[3]:
                    return False
        return True

    def minor(self, top: int, bottom: int, left: int, right: int) -> Cyclotomic:
        entries = self.entries
        return subtract(
            multiply(entries[4 * top + left], entries[4 * bottom + right]),
            multiply(entries[4 * top + right], entries[4 * bottom + left]),
        )

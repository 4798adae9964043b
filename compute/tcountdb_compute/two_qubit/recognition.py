"""Finding the exact matrix that a floating-point unitary stands for, at any global phase."""

import math
from typing import Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.two_qubit.ring import Cyclotomic, ExactMatrix, times

_SQRT2: Final = 1.4142135623730951
# Denominators 2^level to try. A level needs the entries right to about 4^-level.
_LEVELS: Final = (4, 8, 12, 16, 19, 21, 23)


class _Grid:
    """Rounds a real number to (a + b sqrt2) / 2^level with a conjugate of size at most 1.

    Times a high power of the unit 1 + sqrt2 the conjugate is nearly 0, so both coefficients can be
    read off the number itself.
    """

    def __init__(self, level: int) -> None:
        self.level = level
        # A matrix this near a unitary is one: else U U* - 1 would hold an integer of norm below 1.
        self.safe_tolerance = 1e-5 / float(1 << 4 * level)
        self.a, self.b = 1, 0  # the inverse of that power
        self.scale = float(1 << level)
        while self.scale < float(4 << 2 * level):
            self.a, self.b = 2 * self.b - self.a, self.a - self.b
            self.scale *= 1 + _SQRT2

    def nearest(self, value: float) -> tuple[int, int]:
        half = value * self.scale / 2
        a, b = math.floor(half + 0.5), math.floor(half / _SQRT2 + 0.5)
        return times(a, self.a) + times(b + b, self.b), times(a, self.b) + times(b, self.a)


_GRIDS: Final = [_Grid(level) for level in _LEVELS]


def recognise(real: list[float], imag: list[float], tolerance: float) -> tuple[ExactMatrix, float]:
    """An exactly unitary matrix, and the phase by which the 4 x 4 input is ahead of it."""
    _require_unitary(real, imag, tolerance)
    # The exact determinant is a power of w, and a factor w keeps the entries in the ring.
    base = _determinant_angle(real, imag) / 4
    for grid in _GRIDS:
        for sixteenths in (0, 2, 1, 3):
            phase = base + sixteenths * math.pi / 16
            found = _round(real, imag, phase, grid, tolerance)
            if found is not None and (tolerance < grid.safe_tolerance or found.is_unitary()):
                return found, phase
    raise InputError(
        "the matrix is unitary but not exactly Clifford+T, as far as its digits can tell: "
        "its entries are not in Z[i, 1/sqrt2] at any global phase"
    )


def _round(
    real: list[float], imag: list[float], phase: float, grid: _Grid, tolerance: float
) -> ExactMatrix | None:
    cosine, sine = math.cos(phase), math.sin(phase)
    unit = 1 / float(1 << grid.level)
    entries: list[Cyclotomic] = []
    for index in range(16):
        x = real[index] * cosine + imag[index] * sine
        y = imag[index] * cosine - real[index] * sine
        xa, xb = grid.nearest(x)
        ya, yb = grid.nearest(y)
        if abs((float(xa) + float(xb) * _SQRT2) * unit - x) > tolerance:
            return None
        if abs((float(ya) + float(yb) * _SQRT2) * unit - y) > tolerance:
            return None
        # sqrt2 = w - w^3, and i sqrt2 = w + w^3
        entries.append((xa, xb + yb, ya, yb - xb))
    return ExactMatrix(entries, 2 * grid.level)


def _require_unitary(real: list[float], imag: list[float], tolerance: float) -> None:
    for index in range(16):
        if not abs(real[index]) + abs(imag[index]) < math.inf:
            raise InputError("the matrix holds NaN or an infinite entry")
    worst = 0.0
    for first in range(0, 16, 4):
        for second in range(0, first + 4, 4):
            x = -1.0 if first == second else 0.0
            y = 0.0
            for column in range(4):
                a, b = real[first + column], imag[first + column]
                c, d = real[second + column], imag[second + column]
                x += a * c + b * d
                y += b * c - a * d
            if not abs(x) + abs(y) <= worst:
                worst = abs(x) + abs(y)
    if not worst <= 8 * tolerance:
        raise InputError(f"the matrix is not unitary: U U* is off the identity by {worst:.2g}")


def _determinant_angle(real: list[float], imag: list[float]) -> float:
    """By Laplace's expansion along the first two rows."""
    x = y = 0.0
    for code in (0x0123, 0x0231, 0x0312, 0x2301, 0x3102, 0x1203):
        a, b = _minor(real, imag, 0, code >> 12, (code >> 8) & 3)
        c, d = _minor(real, imag, 8, (code >> 4) & 3, code & 3)
        x += a * c - b * d
        y += a * d + b * c
    return math.atan2(y, x)


def _minor(
    real: list[float], imag: list[float], top: int, left: int, right: int
) -> tuple[float, float]:
    p, q, r, s = top + left, top + 4 + right, top + right, top + 4 + left
    return (
        real[p] * real[q] - imag[p] * imag[q] - real[r] * real[s] + imag[r] * imag[s],
        real[p] * imag[q] + imag[p] * real[q] - real[r] * imag[s] - imag[r] * real[s],
    )

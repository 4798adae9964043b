"""A stack of matrices with exponents up to 120, and the minor bound in wrapping arithmetic."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.gf2.words import lowest_one
from tcountdb_compute.two_qubit.classes import SCALE, Packed
from tcountdb_compute.two_qubit.orthogonal import Orthogonal

_SCALE: Final = 60
_SIZE: Final = 72
_ODD: Final = -7723592293110705685


@final
class WideStack:
    """Entry p of matrix s is (a + b sqrt2) / 2^60, with a and b at 72 s + 2 p and the next."""

    def __init__(self, root: Orthogonal) -> None:
        self.data = zeros(8 * _SIZE)
        self._minors = zeros(2 * _SIZE)
        scaled = root.at_scale(_SCALE)
        for place in range(36):
            self.data[2 * place] = scaled.a[place]
            self.data[2 * place + 1] = scaled.b[place]

    def push(self, slot: i64, step: i64) -> None:
        """Write to the next slot what a step makes of this one."""
        if (slot + 2) * _SIZE > len(self.data):
            self.data = extend(self.data, zeros(len(self.data)))
        data = self.data
        start = (slot + 1) * _SIZE
        for index in range(start, start + _SIZE):
            data[index] = data[index - _SIZE]
        first, second = start + 12 * (step >> 3), start + 12 * (step & 7)
        lost: i64 = 0
        for offset in range(0, 12, 2):
            xa, xb = data[first + offset], data[first + offset + 1]
            ya, yb = data[second + offset], data[second + offset + 1]
            lost |= xa ^ ya
            data[first + offset] = xb - yb
            data[first + offset + 1] = (xa - ya) >> 1
            data[second + offset] = xb + yb
            data[second + offset + 1] = (xa + ya) >> 1
        if lost & 1:
            raise OverflowError("a matrix has left the range of 64-bit words")

    def pack(self, slot: i64, target: Packed) -> None:
        """The exponent must fit."""
        for place in range(36):
            a = self.data[slot * _SIZE + 2 * place] >> (_SCALE - SCALE)
            b = self.data[slot * _SIZE + 2 * place + 1] >> (_SCALE - SCALE)
            target.entries[place] = (a << 32) + b

    def row_hash(self, slot: i64) -> i64:
        """A hash of the matrix up to the order and the signs of its rows."""
        data = self.data
        total: i64 = 0
        for row in range(6):
            start = slot * _SIZE + 12 * row
            sign = self._leading_sign(start)
            word: i64 = 0
            for index in range(start, start + 12):
                word = (word + sign * data[index]) * _ODD
                word ^= word >> 32
            total += word * _ODD
        return total >> 4

    def _leading_sign(self, start: i64) -> i64:
        while self.data[start] == 0:
            start += 1
        return 1 if self.data[start] > 0 else -1

    def same_rows(self, slot: i64, other: "WideStack", other_slot: i64) -> bool:
        for row in range(6):
            start = slot * _SIZE + 12 * row
            found = False
            for other_row in range(6):
                other_start = other_slot * _SIZE + 12 * other_row
                sign = self._leading_sign(start) * other._leading_sign(other_start)
                offset: i64 = 0
                while (
                    offset < 12
                    and self.data[start + offset] == sign * other.data[other_start + offset]
                ):
                    offset += 1
                found = found or offset == 12
            if not found:
                return False
        return True

    def minor_bound(self, slot: i64) -> i64:
        """As `Orthogonal.minor_bound`. Overflow loses only digits that valuations do not see."""
        minors = self._minors
        first = _least_valuation(self.data, slot * _SIZE, 6)
        if first == 2 * _SCALE:
            return 0
        _eliminate(self.data, slot * _SIZE, 6, first, minors, 0)
        second = _least_valuation(minors, 0, 5)
        if second == 2 * _SCALE:
            return 2 * _SCALE - first
        _eliminate(minors, 0, 5, second, minors, _SIZE)
        return 6 * _SCALE - first - second - _least_valuation(minors, _SIZE, 4)


def _least_valuation(data: vec[i64], start: i64, size: i64) -> i64:
    any_a: i64 = 1 << _SCALE
    any_b = any_a
    for index in range(start, start + 2 * size * size, 2):
        any_a |= data[index]
        any_b |= data[index + 1]
    even, odd = 2 * lowest_one(any_a), 2 * lowest_one(any_b) + 1
    return even if even < odd else odd


def _eliminate(data: vec[i64], start: i64, size: i64, least: i64, out: vec[i64], end: i64) -> None:
    shift, odd = least >> 1, least & 1
    width = 2 * size
    top, left = start, i64(0)
    while not (data[top + left + odd] >> shift) & 1:
        left += 2
        if left == width:
            top, left = top + width, 0
    unit_a = data[top + left + odd] >> shift
    unit_b = data[top + left + 1 - odd] >> (shift + odd)
    for number in range(size):
        row = start + number * width
        if row == top:
            continue
        factor_a = data[row + left + odd] >> shift
        factor_b = data[row + left + 1 - odd] >> (shift + odd)
        for column in range(0, width, 2):
            if column != left:
                xa, xb = data[row + column], data[row + column + 1]
                pa, pb = data[top + column], data[top + column + 1]
                out[end] = unit_a * xa - factor_a * pa + 2 * (unit_b * xb - factor_b * pb)
                out[end + 1] = unit_a * xb + unit_b * xa - factor_a * pb - factor_b * pa
                end += 2

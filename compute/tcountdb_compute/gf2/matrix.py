"""Matrices over GF(2) packed into words, for hot loops."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from tcountdb_compute.gf2.words import bit, lowest_one, popcount, words_for


def zeros(count: i64) -> vec[i64]:
    return vec[i64]([0] * count)


@final
class BitMatrix:
    """Row r is `data[r * stride : (r + 1) * stride]`, least significant word first.

    A method that takes a second matrix needs it to have the same stride.
    """

    def __init__(self, rows: i64, columns: i64) -> None:
        self.stride = words_for(columns)
        self.data = zeros(rows * self.stride)

    def get(self, row: i64, column: i64) -> i64:
        return (self.data[row * self.stride + (column >> 6)] >> (column & 63)) & 1

    def flip(self, row: i64, column: i64) -> None:
        self.data[row * self.stride + (column >> 6)] ^= bit(column)

    def clear_rows(self, first: i64, count: i64) -> None:
        data = self.data
        for index in range(first * self.stride, (first + count) * self.stride):
            data[index] = 0

    def copy_row(self, row: i64, source: "BitMatrix", source_row: i64) -> None:
        stride = self.stride
        for word in range(stride):
            self.data[row * stride + word] = source.data[source_row * stride + word]

    def add_row(self, row: i64, source: "BitMatrix", source_row: i64) -> None:
        stride = self.stride
        for word in range(stride):
            self.data[row * stride + word] ^= source.data[source_row * stride + word]

    def mask_row(self, row: i64, source: "BitMatrix", source_row: i64) -> None:
        stride = self.stride
        for word in range(stride):
            self.data[row * stride + word] &= source.data[source_row * stride + word]

    def merge_row(self, row: i64, source: "BitMatrix", source_row: i64) -> None:
        stride = self.stride
        for word in range(stride):
            self.data[row * stride + word] |= source.data[source_row * stride + word]

    def rows_equal(self, row: i64, other: "BitMatrix", other_row: i64) -> bool:
        stride = self.stride
        for word in range(stride):
            if self.data[row * stride + word] != other.data[other_row * stride + word]:
                return False
        return True

    def dot(self, row: i64, other: "BitMatrix", other_row: i64) -> i64:
        stride = self.stride
        total: i64 = 0
        for word in range(stride):
            total ^= self.data[row * stride + word] & other.data[other_row * stride + word]
        return popcount(total) & 1

    def weight(self, row: i64) -> i64:
        total: i64 = 0
        for index in range(row * self.stride, (row + 1) * self.stride):
            total += popcount(self.data[index])
        return total

    def first_one(self, row: i64) -> i64:
        """The first column at which the row is 1, or -1."""
        stride = self.stride
        for word in range(stride):
            value = self.data[row * stride + word]
            if value:
                return (word << 6) + lowest_one(value)
        return -1

    def list_ones(self, row: i64, columns: vec[i64]) -> i64:
        """Write the columns at which the row is 1 into `columns`, and return how many they are."""
        stride = self.stride
        count: i64 = 0
        for word in range(stride):
            value = self.data[row * stride + word]
            while value:
                columns[count] = (word << 6) + lowest_one(value)
                count += 1
                value &= value - 1
        return count

    def load(self, row: i64, vector: int) -> None:
        for word in range(self.stride):
            low: i64 = vector & 0xFFFFFFFF
            high: i64 = (vector >> 32) & 0xFFFFFFFF
            self.data[row * self.stride + word] = low | (high << 32)
            vector >>= 64

    def as_int(self, row: i64) -> int:
        vector = 0
        for word in range(self.stride):
            value = self.data[(row + 1) * self.stride - 1 - word]
            vector = (vector << 32) | int((value >> 32) & 0xFFFFFFFF)
            vector = (vector << 32) | int(value & 0xFFFFFFFF)
        return vector

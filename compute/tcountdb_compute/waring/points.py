"""A Waring decomposition as a set of points, and the one move that TODD makes on it."""

from typing import final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.table import KeyTable
from tcountdb_compute.gf2.words import Random


@final
class Points:
    """Distinct parities in rows 1 to `size` - 1, after the origin in row 0.

    The origin adds nothing to the tensor. Counting it as a point makes every move a shift of an
    even number of points, and every useful shift the difference of two of them.

    A point's key is a random linear image of it, so keys add as points do. Keys only guide the
    search: whether two points cancel is decided on the points.
    """

    def __init__(self, capacity: i64, width: i64) -> None:
        self.capacity = capacity + 2  # the origin, and the point that shifting it creates
        self.width = width
        self.size: i64 = 1
        self.rows = BitMatrix(self.capacity, width)
        self.keys = zeros(self.capacity)
        self._by_key = KeyTable()
        self._shift = BitMatrix(1, width)
        self._cancelled = zeros(self.capacity)
        self._ones = zeros(width)
        self._column_keys = zeros(width)
        random = Random(width)
        for column in range(width):
            self._column_keys[column] = random.word()

    def load(self, parities: list[int]) -> None:
        self.size = 1
        for parity in parities:
            self.rows.load(self.size, parity)
            key: i64 = 0
            for index in range(self.rows.list_ones(self.size, self._ones)):
                key ^= self._column_keys[self._ones[index]]
            self.keys[self.size] = key
            self.size += 1
        self._cancel_pairs()

    def parities(self) -> list[int]:
        return [self.rows.as_int(point) for point in range(1, int(self.size))]

    def partner(self, point: i64, shift_key: i64) -> i64:
        """The point that a shift takes this one to, or -1."""
        return self._by_key.get(self.keys[point] ^ shift_key) - 1

    def shift(self, first: i64, second: i64, selections: BitMatrix, selection: i64) -> None:
        """Add the difference of two points to the selected ones, and drop those that meet."""
        self._shift.copy_row(0, self.rows, first)
        self._shift.add_row(0, self.rows, second)
        key = self.keys[first] ^ self.keys[second]
        for point in range(1, self.size):
            if selections.get(selection, point):
                self.rows.add_row(point, self._shift, 0)
                self.keys[point] ^= key
        if selections.get(selection, 0):
            self.rows.copy_row(self.size, self._shift, 0)
            self.keys[self.size] = key
            self.size += 1
        self._cancel_pairs()

    def _cancel_pairs(self) -> None:
        self._index()
        kept: i64 = 1
        for point in range(self.size):
            self._cancelled[point] = 0
        for point in range(1, self.size):
            twin = self.partner(point, 0)
            if twin != point and self.rows.rows_equal(point, self.rows, twin):
                # The first of equal points survives if they are odd in number.
                self._cancelled[point] = 1
                self._cancelled[twin] ^= 1
        for point in range(1, self.size):
            if not self._cancelled[point]:
                self.rows.copy_row(kept, self.rows, point)
                self.keys[kept] = self.keys[point]
                kept += 1
        self.size = kept
        self._index()

    def _index(self) -> None:
        self._by_key.reset(2 * self.size)
        for point in range(self.size):
            if not self._by_key.get(self.keys[point]):
                self._by_key.add(self.keys[point], point + 1)

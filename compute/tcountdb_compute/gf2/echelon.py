"""Gaussian elimination on packed rows, for hot loops."""

from typing import final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.words import lowest_one


@final
class Echelon:
    """Vectors in reduced echelon form, each with a tag that says how it was made.

    The k-th vector accepted gets bit k of the tags. Row `rank` of `rows` and `tags` is the
    work space: `reduce` leaves there the remainder of a vector and the tag of what it took away.
    """

    def __init__(self, capacity: i64, width: i64) -> None:
        self.rank: i64 = 0
        self.rows = BitMatrix(capacity + 1, width)
        self.tags = BitMatrix(capacity + 1, capacity)
        self.pivots = zeros(capacity + 1)
        self.pivot_mask = BitMatrix(1, width)
        self.row_of_pivot = zeros(width + 1)
        self.additions: i64 = 0  # row operations so far, a measure of work

    def reset(self) -> None:
        self.rank = 0
        self.pivot_mask.clear_rows(0, 1)

    def reduce(self, source: BitMatrix, row: i64) -> None:
        spare = self.rank
        stride = source.stride
        self.rows.copy_row(spare, source, row)
        self.tags.clear_rows(spare, 1)
        for word in range(stride):
            hits = source.data[row * stride + word] & self.pivot_mask.data[word]
            while hits:
                self._add(spare, self.row_of_pivot[(word << 6) + lowest_one(hits)])
                hits &= hits - 1

    def insert(self, source: BitMatrix, row: i64) -> bool:
        """Accept a vector unless it depends on the earlier ones."""
        self.reduce(source, row)
        new = self.rank
        pivot = self.rows.first_one(new)
        if pivot < 0:
            return False
        self.tags.flip(new, new)
        for other in range(new):
            if self.rows.get(other, pivot):
                self._add(other, new)
        self.pivots[new] = pivot
        self.pivot_mask.flip(0, pivot)
        self.row_of_pivot[pivot] = new
        self.rank += 1
        return True

    def _add(self, row: i64, source_row: i64) -> None:
        self.rows.add_row(row, self.rows, source_row)
        self.tags.add_row(row, self.tags, source_row)
        self.additions += 1

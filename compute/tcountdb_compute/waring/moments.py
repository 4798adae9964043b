"""Which selections of points can be shifted without changing the tensor.

Shifting a selection y by z keeps the tensor exactly when y is even and its first and second
moments, the sums of a and of a (x) a over its points, vanish modulo z. After trading a pair of
points that differ by z, the first moment is zero and the second is the alternating form z ^ w for
some w. TOHPE is the case w = 0, which serves every z (Vandaele, "Lower T-count with faster
algorithms").

This module takes a basis among the points. The other points, called free, then determine the rest
of y, and the second moment is linear in them: entry (a, b) is y . (column a AND column b).
"""

from typing import final

from mypy_extensions import i64

from tcountdb_compute.gf2.echelon import Echelon
from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.waring.points import Points


@final
class Moments:
    def __init__(self, points: Points) -> None:
        capacity, width = points.capacity, points.width
        self.points = points
        self.dimension: i64 = 0
        self.coordinates = BitMatrix(capacity, width)  # of each point, in the basis
        self.basis_points = zeros(width + 1)
        self.free_count: i64 = 0
        self.free_points = zeros(capacity)
        self.neighbours = BitMatrix(width, width)  # pairs of coordinates that share a free point
        self.columns = BitMatrix(0, 0)  # each coordinate over the free points
        self.products = Echelon(0, 0)
        self.pivot_pairs = zeros(capacity)  # the independent products, as a * width + b, a < b
        self.work: i64 = 0
        self._basis = Echelon(width, width)
        self._scratch = BitMatrix(0, 0)
        self._room: i64 = -1
        self._ones = zeros(max(capacity, width))
        self._support = zeros(width)
        self._sum = BitMatrix(1, width)
        self._form = BitMatrix(width, width)

    def analyse(self) -> None:
        """Call after the points change."""
        self._choose_basis()
        self._gather_columns()
        self._eliminate_products()
        self.work += 40 * (self._basis.additions + self.products.additions) + 60 * self.points.size
        self._basis.additions = self.products.additions = 0

    def _choose_basis(self) -> None:
        basis = self._basis
        basis.reset()
        self.free_count = 0
        for point in range(1, self.points.size):
            rank = basis.rank
            if basis.insert(self.points.rows, point):
                self.basis_points[rank] = point
                self.coordinates.clear_rows(point, 1)
                self.coordinates.flip(point, rank)
            else:
                self.coordinates.copy_row(point, basis.tags, rank)
                self.free_points[self.free_count] = point
                self.free_count += 1
        self.dimension = basis.rank

    def _gather_columns(self) -> None:
        room = (self.free_count | 63) + 1
        if room != self._room:
            self._room = room
            self.columns = BitMatrix(self.points.width, room)
            self.products = Echelon(room, room)
            self._scratch = BitMatrix(2, room)
        self.columns.clear_rows(0, self.dimension)
        self.neighbours.clear_rows(0, self.dimension)
        for free in range(self.free_count):
            point = self.free_points[free]
            for index in range(self.coordinates.list_ones(point, self._ones)):
                self.columns.flip(self._ones[index], free)
                self.neighbours.merge_row(self._ones[index], self.coordinates, point)

    def _eliminate_products(self) -> None:
        products = self.products
        products.reset()
        for a in range(self.dimension):
            count = self.neighbours.list_ones(a, self._ones)
            self.work += 20 * count
            for index in range(count):
                b = self._ones[index]
                if b > a and products.rank < self.free_count:
                    self._scratch.copy_row(0, self.columns, a)
                    self._scratch.mask_row(0, self.columns, b)
                    if products.insert(self._scratch, 0):
                        self.pivot_pairs[products.rank - 1] = a * self.points.width + b

    def kernel(self, selections: BitMatrix) -> i64:
        """Write a basis of the selections with no moments, and return its size."""
        products = self.products
        count: i64 = 0
        for free in range(self.free_count):
            if not products.pivot_mask.get(0, free):
                selections.clear_rows(count, 1)
                selections.flip(count, self.free_points[free])
                for row in range(products.rank):
                    if products.rows.get(row, free):
                        selections.flip(count, self.free_points[products.pivots[row]])
                self._complete(selections, count)
                count += 1
        self.work += 6 * count * self.points.size
        return count

    def solve(self, factors: BitMatrix, selections: BitMatrix, selection: i64) -> bool:
        """Find a selection whose second moment is the wedge of rows 0 and 1 of `factors`."""
        products = self.products
        width = self.points.width
        self._scratch.clear_rows(1, 1)
        for slot in range(products.rank):
            a, b = self.pivot_pairs[slot] // width, self.pivot_pairs[slot] % width
            if (factors.get(0, a) & factors.get(1, b)) ^ (factors.get(0, b) & factors.get(1, a)):
                self._scratch.flip(1, slot)
        selections.clear_rows(selection, 1)
        for row in range(products.rank):
            if products.tags.dot(row, self._scratch, 1):
                selections.flip(selection, self.free_points[products.pivots[row]])
        self._complete(selections, selection)
        self.work += 60 * self.points.size
        return self._has_moment(factors, selections, selection)

    def _complete(self, selections: BitMatrix, selection: i64) -> None:
        """Add the basis points and the origin that make the selection even, with sum zero."""
        self._sum.clear_rows(0, 1)
        for index in range(selections.list_ones(selection, self._ones)):
            self._sum.add_row(0, self.coordinates, self._ones[index])
        for index in range(self._sum.list_ones(0, self._ones)):
            selections.flip(selection, self.basis_points[self._ones[index]])
        if selections.weight(selection) & 1:
            selections.flip(selection, 0)

    def _has_moment(self, factors: BitMatrix, selections: BitMatrix, selection: i64) -> bool:
        """Confirm on every entry what `solve` arranged on the independent ones."""
        form = self._form
        form.clear_rows(0, self.dimension)
        for index in range(selections.list_ones(selection, self._ones)):
            point = self._ones[index]
            for place in range(self.coordinates.list_ones(point, self._support)):
                form.add_row(self._support[place], self.coordinates, point)
        for a in range(self.dimension):
            if factors.get(0, a):
                form.add_row(a, factors, 1)
            if factors.get(1, a):
                form.add_row(a, factors, 0)
            if form.first_one(a) >= 0:
                return False
        return True

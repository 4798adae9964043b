"""For a shift z, find the w for which z ^ w may be the second moment of a selection.

The moments that selections reach form one fixed subspace. Random linear tests that vanish on it
give every form a short fingerprint, and the question becomes whether the fingerprints of z ^ e_b,
over the coordinates b, are linearly dependent. A true dependency is never missed, and
`Moments.solve` rejects the rare false one.
"""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.gf2.echelon import Echelon
from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.words import Random, words_for
from tcountdb_compute.waring.moments import Moments

# Fingerprint bits beyond the number of vectors; each halves the false dependencies.
_SPARE_BITS: Final = 10


@final
class Screen:
    def __init__(self, moments: Moments) -> None:
        capacity, width = moments.points.capacity, moments.points.width
        bits = 64 * words_for(width + _SPARE_BITS)
        self.moments = moments
        self.work: i64 = 0
        self.factors = BitMatrix(2, width)  # the current z, then a w
        self.solutions = BitMatrix(width + 1, width)  # the w that `find_solutions` found
        self._pairs = BitMatrix(width * width, bits)  # fingerprint of e_a ^ e_b, at a * width + b
        self._wedges = BitMatrix(capacity * width, bits)  # of point ^ e_b, at point * width + b
        self._has_wedges = zeros(capacity)
        self._residues = BitMatrix(capacity, bits)
        self._vectors = BitMatrix(width, bits)
        self._echelon = Echelon(width, bits)
        self._allowed = BitMatrix(1, width)
        self._unknowns = zeros(width)
        self._unknown_count: i64 = 0
        self._accepted = zeros(width + 1)
        self._ones = zeros(max(capacity + 64, width))
        self._first: i64 = 0
        self._second: i64 = 0

    def prepare(self, random: Random) -> None:
        """Draw the tests. Call after `Moments.analyse`."""
        self._draw_fingerprints(random)
        self._cancel_residues()
        for point in range(self.moments.points.size):
            self._has_wedges[point] = 0

    def _draw_fingerprints(self, random: Random) -> None:
        """Give each pair of coordinates a random fingerprint, and sum them over each point."""
        moments, pairs = self.moments, self._pairs
        width, stride = moments.points.width, pairs.stride
        for a in range(moments.dimension):
            for b in range(a + 1, moments.dimension):
                for word in range(stride):
                    pairs.data[(a * width + b) * stride + word] = random.word()
                pairs.copy_row(b * width + a, pairs, a * width + b)
        self.work += 5 * stride * moments.dimension * moments.dimension
        self._residues.clear_rows(0, moments.free_count)
        for free in range(moments.free_count):
            count = moments.coordinates.list_ones(moments.free_points[free], self._ones)
            for index in range(count):
                for later in range(index + 1, count):
                    self._residues.add_row(
                        free, pairs, self._ones[index] * width + self._ones[later]
                    )
            self.work += 2 * stride * count * count

    def _cancel_residues(self) -> None:
        """Correct the independent pairs so that every point's fingerprint is zero."""
        moments, products = self.moments, self.moments.products
        width = moments.points.width
        for row in range(products.rank):
            count = products.tags.list_ones(row, self._ones)
            for index in range(count):
                pair = moments.pivot_pairs[self._ones[index]]
                self._pairs.add_row(pair, self._residues, products.pivots[row])
            self.work += 8 * count
        for slot in range(products.rank):
            pair = moments.pivot_pairs[slot]
            self._pairs.copy_row(pair % width * width + pair // width, self._pairs, pair)

    def nullity(self, first: i64, second: i64) -> i64:
        """At least the number of independent w, modulo z, for z the difference of two points."""
        self._first, self._second = first, second
        self.factors.copy_row(0, self.moments.coordinates, first)
        self.factors.add_row(0, self.moments.coordinates, second)
        count = self._choose_unknowns()
        self.work += 60
        if count == 0:
            return 0
        self._need_wedges(first)
        self._need_wedges(second)
        words = words_for(count + _SPARE_BITS)
        self.work += count * (12 + count * words)
        self._gather(words)
        return self._narrow_nullity(count) if words == 1 else self._wide_nullity(count, words)

    def _choose_unknowns(self) -> i64:
        """List the coordinates at which w can be 1.

        Adding z to w changes nothing, so w is 0 at one coordinate a of z. Entry (a, b) of z ^ w
        is then w_b, which must be 0 unless a free point holds both a and b. The same goes for
        every other coordinate of z at which w turns out to be 0.
        """
        allowed, neighbours = self._allowed, self.moments.neighbours
        anchor = self.factors.first_one(0)
        allowed.copy_row(0, neighbours, anchor)
        if allowed.get(0, anchor):
            allowed.flip(0, anchor)
        for index in range(1, self.factors.list_ones(0, self._ones)):
            if not allowed.get(0, self._ones[index]):
                allowed.mask_row(0, neighbours, self._ones[index])
        self._unknown_count = allowed.list_ones(0, self._unknowns)
        return self._unknown_count

    def _need_wedges(self, point: i64) -> None:
        if self._has_wedges[point]:
            return
        self._has_wedges[point] = 1
        width, stride = self.moments.points.width, self._pairs.stride
        wedges, pairs = self._wedges.data, self._pairs.data
        length = self.moments.dimension * stride
        target = point * width * stride
        self._wedges.clear_rows(point * width, self.moments.dimension)
        for index in range(self.moments.coordinates.list_ones(point, self._ones)):
            source = self._ones[index] * width * stride
            for offset in range(length):
                wedges[target + offset] ^= pairs[source + offset]
            self.work += 2 * length

    def _gather(self, words: i64) -> None:
        """Pack the first words of the fingerprint of z ^ e_b, for each unknown b."""
        width, stride = self.moments.points.width, self._wedges.stride
        wedges, vectors, unknowns = self._wedges.data, self._vectors.data, self._unknowns
        first, second = self._first * width * stride, self._second * width * stride
        for index in range(self._unknown_count):
            offset = unknowns[index] * stride
            for word in range(offset, offset + words):
                vectors[index * words + word - offset] = (
                    wedges[first + word] ^ wedges[second + word]
                )

    def _narrow_nullity(self, count: i64) -> i64:
        vectors = self._vectors.data
        nullity: i64 = 0
        for index in range(count):
            vector = vectors[index]
            if vector == 0:
                nullity += 1
                continue
            pivot = vector & -vector
            for later in range(index + 1, count):
                other = vectors[later]
                vectors[later] = other ^ (vector & (-(other & pivot) >> 63))
        return nullity

    def _wide_nullity(self, count: i64, words: i64) -> i64:
        vectors = self._vectors.data
        nullity: i64 = 0
        for index in range(count):
            start = index * words
            lead: i64 = 0
            while lead < words and vectors[start + lead] == 0:
                lead += 1
            if lead == words:
                nullity += 1
                continue
            pivot = vectors[start + lead] & -vectors[start + lead]
            for later in range(index + 1, count):
                mask = -(vectors[later * words + lead] & pivot) >> 63
                for word in range(lead, words):
                    vectors[later * words + word] ^= vectors[start + word] & mask
        return nullity

    def find_solutions(self) -> i64:
        """After a positive `nullity`, write a basis of the w to `solutions`; return its size."""
        echelon = self._echelon
        echelon.reset()
        self._gather(self._vectors.stride)
        count: i64 = 0
        for index in range(self._unknown_count):
            rank = echelon.rank
            self._accepted[rank] = self._unknowns[index]
            if not echelon.insert(self._vectors, index):
                self.solutions.clear_rows(count, 1)
                self.solutions.flip(count, self._unknowns[index])
                for place in range(echelon.tags.list_ones(rank, self._ones)):
                    self.solutions.flip(count, self._accepted[self._ones[place]])
                count += 1
        self.work += 20 * self._unknown_count * self._unknown_count
        return count

"""Random walks on the flip graph of CCZ decompositions, at any width.

Sections 6 and 7 of Khoruzhii, Gelss and Pokutta. Two terms with a common factor z flip as
z u1 v1 + z u2 v2 = z (u1 + u2) v1 + z u2 (v1 + v2). For a cubic form, any of the seven points of a
term's span can be that factor. For a bilinear tensor only its three factors can, each on its own
axis, which makes a flip four times cheaper and the graph far smaller.
"""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.cp.shared_points import SharedPoints
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.words import Random

_SPARE: Final = 4  # terms beyond the first count
# For each point from 1 to 7, a digit: two of the three lines through it. The third is their sum.
_FIRST_LINES: Final = 0x31213120
_SECOND_LINES: Final = 0x56524440


@final
class FlipWalk:
    """Slot 8 t + m is the sum of those factors of term t that the bits of m pick.

    Slots are indexed by a word: the vector itself if it fits, and else a random linear image, with
    the vectors carried along. Then two vectors are taken as equal if their images are. That fails
    once in 2^64, and the checker sees every result.
    """

    def __init__(self, terms: list[Term], width: i64, bilinear: bool, seed: i64) -> None:
        capacity: i64 = len(terms) + _SPARE
        self.rank: i64 = 0
        self.flips: i64 = 0
        self.random = Random(seed)
        self._bilinear = bilinear
        self._wide = width > 64
        self._index = SharedPoints(8 * capacity)
        self._vectors = BitMatrix(8 * capacity, width)  # of slots 1, 2 and 4
        self._keys = zeros(8 * capacity)  # likewise
        self._live = zeros(capacity)  # the terms in use, then the free ones
        self._marks = zeros(capacity)
        self._stamp: i64 = 0
        for term in range(capacity):
            self._live[term] = term
        columns, images = zeros(width), zeros(width)
        for column in range(width):
            images[column] = self.random.word()
        for factors in terms:
            for axis in range(3):
                slot = 8 * self.rank + (i64(1) << axis)
                self._vectors.load(slot, factors[axis])
                for place in range(self._vectors.list_ones(slot, columns)):
                    self._keys[slot] ^= (
                        images[columns[place]] if self._wide else i64(1) << columns[place]
                    )
            self.rank += 1
            self._enter(self.rank - 1)

    def terms(self) -> list[Term]:
        found: list[Term] = []
        for place in range(self.rank):
            start = 8 * self._live[place]
            found.append(
                (self._factor(start + 1), self._factor(start + 2), self._factor(start + 4))
            )
        return found

    def _factor(self, slot: i64) -> int:
        return self._vectors.as_int(slot) if self._wide else int(self._keys[slot]) % (1 << 64)

    def run(self, steps: i64, below: i64, patience: i64, ceiling: i64) -> bool:
        """Walk until there are fewer than `below` terms, and say whether that happened.

        After `patience` flips with no reduction, or with no flip left, make a plus transition, if
        that stays within `ceiling` terms.
        """
        index = self._index
        ceiling = min(ceiling, i64(len(self._live)))
        end = self.flips + steps
        due = self.flips + patience
        while self.flips < end and self.rank >= below:
            rank = self.rank
            if (self.flips >= due or index.shared_count == 0) and 1 < rank < ceiling:
                self._plus()
                due = self.flips + patience
            elif index.shared_count == 0:
                break
            else:
                word = self.random.word()
                slot = index.shared[((word & 0xFFFFFFFF) * index.shared_count) >> 32]
                other = index.partner(slot, (word >> 32) & 3)
                if self._bilinear:
                    self._flip_factors(slot, other, (word >> 40) & 1)
                else:
                    self._flip_spans(slot, other, (word >> 40) & 0xFFFFFF)
                if self.rank < rank:
                    due = self.flips + patience
            self.flips += 1
        return self.rank < below

    def _add(self, slot: i64, source: i64) -> None:
        """Add to one factor the point in any slot."""
        self._keys[slot] ^= self._index.values[source]
        if self._wide:
            for axis in range(3):
                if (source >> axis) & 1:
                    self._vectors.add_row(slot, self._vectors, (source & -8) + (i64(1) << axis))

    def _flip_factors(self, slot: i64, other: i64, choice: i64) -> None:
        first, second = slot & -8, other & -8
        u = _next_axis(slot & 7) if choice else _next_axis(_next_axis(slot & 7))
        v = 7 - u - (slot & 7)
        self._add(first + u, second + u)
        self._add(second + v, first + v)
        self._settle(
            first >> 3, self._move_factor(first + u), second >> 3, self._move_factor(second + v)
        )

    def _move_factor(self, slot: i64) -> bool:
        """Index a factor anew. True if its term may now vanish or merge."""
        index = self._index
        index.remove(slot)
        if not index.insert(slot, self._keys[slot]):
            return self._keys[slot] == 0
        u = _next_axis(slot & 7)
        v = _next_axis(u)
        start, other = slot & -8, index.following[slot]
        while other != slot:
            keys, there = self._keys, other & -8
            if keys[start + u] == keys[there + u] or keys[start + v] == keys[there + v]:
                return True
            other = index.following[other]
        return self._keys[slot] == 0

    def _flip_spans(self, slot: i64, other: i64, choices: i64) -> None:
        """Adding a point to the factors outside a line moves the four points outside it."""
        first, second = slot & -8, other & -8
        kept = _line_through(slot & 7, ((choices & 0xFFF) * 3) >> 12)
        other_kept = _line_through(other & 7, ((choices >> 12) * 3) >> 12)
        added, other_added = (
            second + _point_on(other_kept, other & 7),
            first + _point_on(kept, slot & 7),
        )
        self._shear(first, kept, added)
        self._shear(second, other_kept, other_added)
        self._settle(
            first >> 3,
            self._move_points(first, kept),
            second >> 3,
            self._move_points(second, other_kept),
        )

    def _shear(self, start: i64, line: i64, source: i64) -> None:
        for axis in range(3):
            if (line >> axis) & 1:
                self._add(start + (i64(1) << axis), source)

    def _move_points(self, start: i64, line: i64) -> bool:
        """Index the points outside a line anew. True if the term may now vanish or merge."""
        index = self._index
        self._stamp += 1
        suspect = False
        for mask in range(1, 8):
            if (0x96 >> (mask & line)) & 1:
                value = self._point(start, mask)
                index.remove(start + mask)
                if index.insert(start + mask, value):
                    other = index.following[start + mask]
                    while other != start + mask:
                        suspect = (
                            suspect or self._marks[other >> 3] == self._stamp or other & -8 == start
                        )
                        self._marks[other >> 3] = self._stamp
                        other = index.following[other]
                suspect = suspect or value == 0
        return suspect

    def _point(self, start: i64, mask: i64) -> i64:
        keys = self._keys
        return (
            (keys[start + 1] & -(mask & 1))
            ^ (keys[start + 2] & -((mask >> 1) & 1))
            ^ (keys[start + 4] & -(mask >> 2))
        )

    def _is_indexed(self, mask: i64) -> bool:
        return not self._bilinear or mask & (mask - 1) == 0

    def _enter(self, term: i64) -> None:
        for mask in range(1, 8):
            if self._is_indexed(mask):
                self._index.insert(8 * term + mask, self._point(8 * term, mask))

    def _leave(self, term: i64) -> None:
        for mask in range(1, 8):
            if self._is_indexed(mask):
                self._index.remove(8 * term + mask)

    def _place_of(self, term: i64) -> i64:
        place: i64 = 0
        while self._live[place] != term:
            place += 1
        return place

    def _drop(self, term: i64) -> None:
        self._leave(term)
        self.rank -= 1
        self._live[self._place_of(term)] = self._live[self.rank]
        self._live[self.rank] = term

    def _settle(self, first: i64, first_suspect: bool, second: i64, second_suspect: bool) -> None:
        """Drop zero terms before any other is merged with them."""
        if first_suspect or second_suspect:
            if self._is_zero(second):
                self._drop(second)
            self._reduce(first)
            self._reduce(second)

    def _is_zero(self, term: i64) -> bool:
        for mask in range(1, 8):
            if self._point(8 * term, mask) == 0:
                return True
        return False

    def _reduce(self, term: i64) -> None:
        """Two terms with a common line are one: z u v1 + z u v2 = z u (v1 + v2)."""
        while self._place_of(term) < self.rank:
            if self._is_zero(term):
                self._drop(term)
            elif not self._absorb_one(term):
                return

    def _absorb_one(self, term: i64) -> bool:
        index = self._index
        start = 8 * term
        for mask in range(1, 8):
            other = index.following[start + mask] if self._is_indexed(mask) else start + mask
            while other != start + mask:
                for second in range(mask + 1, 8):
                    twin = self._slot_with(other & -8, index.values[start + second])
                    if twin and self._is_indexed(second):
                        outside = _line_of(other & 7, twin)
                        self._shear(
                            start, _line_of(mask, second), (other & -8) + (outside & -outside)
                        )
                        self._drop(other >> 3)
                        self._leave(term)
                        self._enter(term)
                        return True
                other = index.following[other]
        return False

    def _slot_with(self, start: i64, value: i64) -> i64:
        for mask in range(1, 8):
            if self._is_indexed(mask) and self._index.values[start + mask] == value:
                return mask
        return 0

    def _plus(self) -> None:
        """u1 v1 w1 + u2 v2 w2 = (u1 + u2) v1 w1 + u2 (v1 + v2) w2 + u2 v1 (w1 + w2)."""
        place = self.random.below(self.rank)
        first = self._live[place]
        second = self._live[(place + 1 + self.random.below(self.rank - 1)) % self.rank]
        if not self._bilinear:
            self._rebase(first)
            self._rebase(second)
        third = self._live[self.rank]
        u = i64(1) << self.random.below(3)
        v = _next_axis(u) if self.random.below(2) else _next_axis(_next_axis(u))
        w = 7 - u - v
        for axis in [u, v, w]:
            self._keys[8 * third + axis] = 0
            self._vectors.clear_rows(8 * third + axis, 1)
        self._add(8 * third + u, 8 * second + u)
        self._add(8 * third + v, 8 * first + v)
        self._add(8 * third + w, 8 * first + w)
        self._add(8 * third + w, 8 * second + w)
        self._add(8 * first + u, 8 * second + u)
        self._add(8 * second + v, 8 * first + v)
        self._leave(first)
        self._leave(second)
        self.rank += 1
        for term in [first, second, third]:
            self._enter(term)
        for term in [first, second, third]:
            if self._is_zero(term):
                self._drop(term)

    def _rebase(self, term: i64) -> None:
        """Take another basis of the term's span."""
        for _move in range(6):
            axis = i64(1) << self.random.below(3)
            source = _next_axis(axis) if self.random.below(2) else _next_axis(_next_axis(axis))
            self._add(8 * term + axis, 8 * term + source)
            self._leave(term)
            self._enter(term)


def _next_axis(axis: i64) -> i64:
    return ((axis << 1) | (axis >> 2)) & 7


def _line_through(point: i64, choice: i64) -> i64:
    """A line of the Fano plane is the mask to which its points are orthogonal."""
    first, second = (i64(_FIRST_LINES) >> (4 * point)) & 7, (i64(_SECOND_LINES) >> (4 * point)) & 7
    return (first & -((choice + 1) & 1)) ^ (second & -((choice + 1) >> 1))


def _line_of(first: i64, second: i64) -> i64:
    """The cross product of two points."""
    once, twice = _next_axis(first), _next_axis(_next_axis(first))
    return (once & _next_axis(_next_axis(second))) ^ (twice & _next_axis(second))


def _point_on(line: i64, known: i64) -> i64:
    """Another point of a line."""
    point = _line_through(line, 0)
    return point if point != known else _line_through(line, 1)

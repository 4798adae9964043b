"""The fewest parities on up to seven qubits, by exhaustive decoding.

On seven qubits there are 2^64 sets of parities with a given tensor. So they are folded along one
coordinate: two parities that differ only there cancel in the fold, and the fold of a set is one of
only 2^22. For each fold that is light enough, what is left to choose is a small linear problem.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import combine, ones
from tcountdb_compute.gf2.words import bit, lowest_one, popcount
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_parities

MOST_QUBITS: Final = 7


def fewest_parities(tensor: SignatureTensor, known: int) -> list[int] | None:
    """An optimal Waring decomposition, or None if none is shorter than the known length."""
    size = tensor.dimension
    columns = [_flattened(tensor_of_parities([parity], size)) for parity in range(1 << size)]
    return lightest(columns, _flattened(tensor), known)


def _flattened(tensor: SignatureTensor) -> int:
    return sum([fibre << key * tensor.dimension for key, fibre in tensor.fibres.items()])


def lightest(columns: list[int], target: int, known: int) -> list[int] | None:
    """The fewest parities, if below `known`, whose columns sum to the target. Some must do so.

    A parity's column is any linear image of its tensor, which is how don't-cares come in.
    """
    span, free = Span(), list[int]()
    for parity in range(1, len(columns)):
        if not span.add(columns[parity], 1 << parity):
            free.append(span.label_of(columns[parity]) ^ 1 << parity)
    if not target:
        return [] if known else None
    folds = [_Fold(free, axis, len(columns) // 2) for axis in range(len(columns).bit_length() - 1)]
    fold = min(folds, key=lambda each: each.singles.dimension)
    return _Decoder(fold, span.label_of(target), known).run()


@final
class _Fold:
    """A set of parities as two words over the places of the fold: where it has just one parity,
    and where it has the upper one. The lower parity of place 0 is empty, and never counts.

    `singles` maps each fold of a set with no tensor to its upper word; `doubles` has those upper
    words whose fold is empty.
    """

    def __init__(self, free: list[int], axis: int, places: int) -> None:
        self._axis = axis
        self.places = places
        self.singles = Span()
        self.doubles = Span()
        for selection in free:
            single, upper = self.words(selection)
            if not self.singles.add(single, upper):
                self.doubles.add(upper ^ self.singles.label_of(single))

    def words(self, selection: int) -> tuple[int, int]:
        single = upper = 0
        for parity in ones(selection):
            place = parity >> self._axis + 1 << self._axis | parity & (1 << self._axis) - 1
            single ^= 1 << place
            upper ^= (parity >> self._axis & 1) << place
        return single & ~1, upper

    def parities(self, single: int, upper: int) -> list[int]:
        found: list[int] = []
        for side, word in enumerate([(single ^ upper) & ~1, upper]):
            for place in ones(word):
                high = place >> self._axis << 1 | side
                found.append(high << self._axis | place & (1 << self._axis) - 1)
        return found


@final
class _Decoder:
    """Words here leave out place 0, so that they fit a signed 64-bit integer."""

    def __init__(self, fold: _Fold, selection: int, known: int) -> None:
        self._fold = fold
        self._best: i64 = known
        self._found: list[int] | None = None
        # An upper word is allowed if its checks, a word of at most 22 bits, are as wanted.
        pivots = fold.doubles.pivots()
        others = [place for place in range(fold.places) if place not in pivots]
        units = [1 << others.index(place) if place in others else 0 for place in range(fold.places)]
        checks = [combine(fold.doubles.reduce(1 << place), units) for place in range(fold.places)]
        self._origin: i64 = checks[0]
        self._checks = vec[i64](checks[1:])
        rows = fold.singles.basis()
        self._rows = vec[i64]([row >> 1 for row in rows])
        self._row_checks = vec[i64]([combine(fold.singles.label_of(row), checks) for row in rows])
        single, upper = fold.words(selection)
        self._start: i64 = fold.singles.reduce(single) >> 1
        self._start_checks: i64 = combine(upper ^ fold.singles.label_of(single), checks)
        # The checks of a fold's own places in echelon form, with the places that sum to each.
        self._echelon = zeros(64)
        self._sources = zeros(64)
        self._rank: i64 = 0
        self._used: i64 = 0

    def run(self) -> list[int] | None:
        self._visit(0, self._start, self._start_checks, 0)
        return self._found

    def _visit(self, first: i64, single: i64, wanted: i64, rows_taken: i64) -> None:
        """The rows are in reduced echelon form, so a fold has a place for each row taken."""
        if popcount(single) < self._best:
            self._complete(single, wanted)
        if rows_taken + 1 < self._best:
            for row in range(first, len(self._rows)):
                word, checks = single ^ self._rows[row], wanted ^ self._row_checks[row]
                self._visit(row + 1, word, checks, rows_taken + 1)

    def _reduce(self, checks: i64) -> i64:
        """Take off what the fold's own places can supply, and note them in `_used`."""
        self._used = 0
        for row in range(self._rank):
            if checks & self._echelon[row] & -self._echelon[row]:
                checks ^= self._echelon[row]
                self._used ^= self._sources[row]
        return checks

    def _complete(self, single: i64, wanted: i64) -> None:
        """Either parity of a place in the fold will do. Any other place costs both."""
        self._rank = 0
        left = single
        while left:
            place = lowest_one(left)
            left &= left - 1
            rest = self._reduce(self._checks[place])
            if rest:
                self._echelon[self._rank], self._sources[self._rank] = rest, self._used ^ bit(place)
                self._rank += 1
        weight = popcount(single)
        for origin in range(i64(2)):
            checks = wanted ^ origin * self._origin
            spare = self._best - 1 - weight - origin
            doubles = self._fewest_places(self._reduce(checks), spare >> 1) if spare >= 0 else -1
            if doubles >= 0:
                for place in ones(doubles):
                    checks ^= self._checks[place]
                self._reduce(checks)
                upper = int(doubles ^ self._used) << 1 | int(origin)
                self._found = self._fold.parities(int(single) << 1, upper)
                self._best = len(self._found)

    def _fewest_places(self, checks: i64, most: i64) -> i64:
        """At most this many places whose reduced checks sum to these, or -1. Halves meet."""
        if checks == 0 or most == 0:
            return -1 if checks else 0
        steps = [int(self._reduce(each)) for each in self._checks]
        near, far = {0: 0}, {int(checks): 0}
        for radius in range(most):
            grown = dict(near)
            for reached, places in near.items():
                for place, step in enumerate(steps):
                    if reached ^ step in far:
                        return places ^ 1 << place ^ far[reached ^ step]
                    if radius + 1 < most and reached ^ step not in grown:
                        grown[reached ^ step] = places ^ 1 << place
            near, far = far, grown
        return -1

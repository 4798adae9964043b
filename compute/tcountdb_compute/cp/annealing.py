"""Annealing on mixed T, CS and CCZ gates.

Three gates whose spans meet in a common hyperplane add up to the gate on their joint span: three T
to a CS, three CS to a CCZ, and three CCZ to nothing. Toggling such a set keeps the tensor, and so
does a flip of two CCZ gates.
"""

import math
from typing import final

from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.gf2.words import Random

# A gate as the sorted non-zero points of its span.
Flat = tuple[int, ...]


@final
class Annealer:
    def __init__(self, terms: list[Term], random: Random) -> None:
        self._random = random
        self._flats: list[Flat] = []
        self._places: dict[Flat, int] = {}
        self._holders: dict[int, list[Flat]] = {}
        self.cost = 0
        for term in terms:
            self._toggle(_flat(list(term)))

    def terms(self) -> list[Term]:
        """The least points of a sorted span, at places 0, 1 and 3, are a basis of it."""
        return [flat if len(flat) == 1 else flat[:2] + flat[3:4] for flat in self._flats]

    def run(self, steps: int, temperature: float) -> list[Term]:
        """The last of the cheapest decompositions met."""
        best, least = self.terms(), self.cost
        for _step in range(steps if self._flats else 0):
            changes = self._propose()
            rise = sum(
                [-_price(flat) if flat in self._places else _price(flat) for flat in changes]
            )
            if changes and float(self._random.below(1 << 30)) < math.exp(-rise / temperature) * (
                1 << 30
            ):
                for flat in changes:
                    self._toggle(flat)
                if self.cost <= least:
                    best, least = self.terms(), self.cost
        return best

    def _toggle(self, flat: Flat) -> None:
        place = self._places.pop(flat, -1)
        if place < 0:
            self._places[flat] = len(self._flats)
            self._flats.append(flat)
            for point in flat:
                self._holders.setdefault(point, []).append(flat)
        else:
            last = self._flats.pop()
            if place < len(self._flats):
                self._flats[place], self._places[last] = last, place
            for point in flat:
                self._holders[point].remove(flat)
        self.cost += _price(flat) if place < 0 else -_price(flat)

    def _point_outside(self, flat: Flat, basis: list[int]) -> int:
        inside = points_of(tuple(basis))
        outside = [point for point in flat if point not in inside]
        return outside[self._random.below(len(outside))]

    def _propose(self) -> list[Flat]:
        first = self._flats[self._random.below(len(self._flats))]
        near = self._holders[first[self._random.below(len(first))]]
        if len(first) == 1 and self._random.below(2):
            near = self._flats
        second = near[self._random.below(len(near))]
        if len(second) > len(first):
            first, second = second, first
        common = [point for point in second if point in first]
        if first == second or len(common) == len(second) == len(first) // 2:
            return self._split(first, second)
        if len(first) == len(second) and len(common) == len(first) // 2:
            x, y = self._point_outside(first, common[:2]), self._point_outside(second, common[:2])
            return _relation(common[:2], x, y)
        if len(second) == 7 and len(common) == 1:
            u, w = self._point_outside(first, common), self._point_outside(second, common)
            v, x = (
                self._point_outside(first, [*common, u]),
                self._point_outside(second, [*common, w]),
            )
            return [first, second, _flat([*common, u ^ w, v]), _flat([*common, w, v ^ x])]
        return []

    def _split(self, whole: Flat, part: Flat) -> list[Flat]:
        """A relation that holds both, where the part is a hyperplane of the whole or all of it."""
        if len(whole) == 1:
            return []
        shared = [self._point_outside(part, [])] if len(whole) == 7 else []
        x = self._point_outside(part, shared)
        return _relation(shared, x, self._point_outside(whole, [*shared, x]))


def _relation(shared: list[int], x: int, y: int) -> list[Flat]:
    flats = [_flat([*shared, point]) for point in [x, y, x ^ y]]
    return flats if len(shared) == 2 else [*flats, _flat([*shared, x, y])]


def _flat(basis: list[int]) -> Flat:
    return tuple(sorted(points_of(tuple(basis))))


def _price(flat: Flat) -> int:
    return 1 if len(flat) == 1 else 2

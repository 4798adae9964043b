"""Multiplying by evaluation and interpolation over a subfield.

An element of GF(2^p) is a polynomial of degree below n = p / s over GF(2^s). A product of two is
fixed by its residues at places whose degrees, times their orders, add up to 2n - 1. The residue at
a place of degree r and order e is a product in the series over GF(2^(s r)) cut off at t^e.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from tcountdb_compute.fields.algebra import Algebra
from tcountdb_compute.fields.field import subfield_basis
from tcountdb_compute.gf2.span import Span, invert, rank
from tcountdb_compute.gf2.vectors import combine, transpose
from tcountdb_compute.gf2.words import Random


@dataclass(frozen=True)
class Plan:
    """One piece for each place over the subfield of this degree."""

    cost: float
    subfield: int
    pieces: tuple[Algebra, ...]


def cheapest_plan(degree: int, costs: Mapping[Algebra, float]) -> Plan | None:
    """For the field of this degree, from pieces at these costs. None if they do not suffice."""
    smaller = {piece: cost for piece, cost in costs.items() if piece.size < degree}
    plans = (_over(s, degree, smaller) for s in range(1, degree) if degree % s == 0)
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


def _over(subfield: int, degree: int, costs: Mapping[Algebra, float]) -> Plan | None:
    """A knapsack over the places, by the degree that they cover."""
    needed = 2 * (degree // subfield) - 1
    covers = {0: Plan(0.0, subfield, ())}
    for residue in sorted({piece.degree for piece in costs if piece.degree % subfield == 0}):
        options = [piece for piece in costs if piece.degree == residue]
        place = residue // subfield
        available = _irreducibles(1 << subfield, place) + (place == 1)
        for _ in range(min(available, -(-needed // place))):
            for (covered, plan), piece in itertools.product(list(covers.items()), options):
                reached = min(needed, covered + piece.size // subfield)
                cost = plan.cost + costs[piece]
                if reached not in covers or cost < covers[reached].cost:
                    covers[reached] = Plan(cost, subfield, (*plan.pieces, piece))
    return covers.get(needed)


@cache
def _irreducibles(elements: int, degree: int) -> int:
    """How many monic ones have this degree, over a field with this many elements."""
    lower = sum(d * _irreducibles(elements, d) for d in range(1, degree) if degree % d == 0)
    return (int(elements**degree) - lower) // degree


def embeddings(degree: int, plan: Plan, random: Random) -> list[list[int]]:
    """For each piece, where its unit parities go, at places drawn at random.

    The images of the pieces' tensors sum to the field's.
    """
    whole, count = Algebra(degree), degree // plan.subfield
    while True:
        powers = _monomials(whole, plan.subfield, random.vector(degree), 2 * count - 1)
        if rank(powers[:degree]) == degree:
            break
    as_polynomials = invert(powers[:degree])
    taken: set[tuple[int, int | None]] = set()
    inputs: list[list[int]] = []
    residues, offsets = [0] * len(powers), [0]
    for piece in plan.pieces:
        point = _free_point(piece, plan.subfield, taken, random)
        factors = _evaluated(piece, plan.subfield, point, count)
        inputs.append(transpose([combine(each, factors) for each in as_polynomials], piece.size))
        for row, value in enumerate(_evaluated(piece, plan.subfield, point, 2 * count - 1)):
            residues[row] |= value << offsets[-1]
        offsets.append(offsets[-1] + piece.size)
    interpolation = Span()
    for residue, power in zip(residues, powers, strict=True):
        interpolation.add(residue, power)
    return [
        [
            *forms,
            *(form << degree for form in forms),
            *(interpolation.label_of(1 << bit) << 2 * degree for bit in range(start, end)),
        ]
        for forms, (start, end) in zip(inputs, itertools.pairwise(offsets), strict=True)
    ]


def _monomials(algebra: Algebra, subfield: int, variable: int, count: int) -> list[int]:
    """The subfield's basis times each of the first powers of the variable."""
    found = list(subfield_basis(algebra.field, subfield))
    while len(found) < count * subfield:
        found.append(algebra.multiply(found[-subfield], variable))
    return found


def _evaluated(piece: Algebra, subfield: int, point: int | None, count: int) -> list[int]:
    """Those monomials at X = point + t. At infinity, the point None, they are read backwards."""
    t = 1 << piece.degree if piece.order > 1 else 0
    found = _monomials(piece, subfield, (point or 0) | t, count)
    if point is not None:
        return found
    starts = reversed(range(0, len(found), subfield))
    return [value for start in starts for value in found[start : start + subfield]]


def _free_point(
    piece: Algebra, subfield: int, taken: set[tuple[int, int | None]], random: Random
) -> int | None:
    """A point of the piece's field that generates it over the subfield, at a new place."""
    while True:
        orbit: list[int | None] = [None]
        if piece.degree > subfield or random.below(min(1 << subfield, 1 << 20) + 1):
            point = random.vector(piece.degree)
            orbit = [*piece.field.conjugates(point)[::subfield]]
        place = {(piece.degree, each) for each in orbit}
        if len(place) == piece.degree // subfield and taken.isdisjoint(place):
            taken |= place
            return orbit[0]

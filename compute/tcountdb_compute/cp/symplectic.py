"""Symplectic Gaussian elimination: CCZ gates that share a factor are one quadratic form.

Section 5 of Khoruzhii, Gelss and Pokutta, "Tensor Decomposition for Non-Clifford Gate
Minimization".
"""

from typing import Final

from librt.time import time

from tcountdb_compute.cp.terms import Term, cleaned, points_of
from tcountdb_compute.gf2.vectors import lowest
from tcountdb_compute.gf2.words import Random

_MANY: Final = 400  # terms, above which one reduction at a time is too slow


def fewest_wedges(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The same sum of wedges u ^ v, with independent factors and so with fewest terms."""
    pairs = list(pairs)
    result: list[tuple[int, int]] = []
    while True:
        pivot = _nonzero_row(pairs)
        if pivot == 0:
            return result
        # With rows u and v of an alternating matrix that meet in a 1, u ^ v clears both.
        u = _row(pairs, pivot)
        partner = u & -u
        v = _row(pairs, partner)
        result.append((u, v))
        projected = [
            (_project(x, pivot, partner, u, v), _project(y, pivot, partner, u, v)) for x, y in pairs
        ]
        pairs = [(x, y) for x, y in projected if x and y and x != y]


def _project(vector: int, pivot: int, partner: int, u: int, v: int) -> int:
    return vector ^ (v if vector & pivot else 0) ^ (u if vector & partner else 0)


def _row(pairs: list[tuple[int, int]], position: int) -> int:
    row = 0
    for x, y in pairs:
        row ^= (y if x & position else 0) ^ (x if y & position else 0)
    return row


def _nonzero_row(pairs: list[tuple[int, int]]) -> int:
    """The mask of a position at which the sum has a non-zero row, or 0."""
    untried = 0
    for x, y in pairs:
        untried |= x | y
    while untried:
        position = untried & -untried
        if _row(pairs, position):
            return position
        untried ^= position
    return 0


def _complements(term: Term, shared: int) -> tuple[int, int]:
    """Two factors that span the term with the shared one, and lack that one's lowest bit."""
    mask = 1 << lowest(shared)
    a, b, c = [factor ^ shared if factor & mask else factor for factor in term]
    if a == 0 or a == b:
        return b, c
    return (a, b) if b else (a, c)


def _is_independent(pairs: list[tuple[int, int]]) -> bool:
    basis: list[int] = []
    for x, y in pairs:
        for vector in [x, y]:
            for earlier in basis:
                if vector ^ earlier < vector:
                    vector ^= earlier
            if vector == 0:
                return False
            basis.append(vector)
    return True


def reductions(terms: list[Term]) -> list[tuple[list[int], list[Term]]]:
    """For each shared factor that saves something: the terms that go, and those that come."""
    holders: dict[int, list[int]] = {}
    for index, term in enumerate(terms):
        for point in points_of(term):
            holders.setdefault(point, []).append(index)
    found: list[tuple[list[int], list[Term]]] = []
    for shared, group in holders.items():
        if len(group) > 1:
            pairs = [_complements(terms[index], shared) for index in group]
            if not _is_independent(pairs):
                found.append((group, [(shared, u, v) for u, v in fewest_wedges(pairs)]))
    return found


def _all_at_once(terms: list[Term], found: list[tuple[list[int], list[Term]]]) -> list[Term]:
    """Make as many reductions as share no term, the largest savings first."""
    gone: set[int] = set()
    added: list[Term] = []
    for _loss, place in sorted([(len(c) - len(g), place) for place, (g, c) in enumerate(found)]):
        going, coming = found[place]
        if gone.isdisjoint(going):
            gone.update(going)
            added += coming
    return cleaned([term for index, term in enumerate(terms) if index not in gone] + added)


def eliminate(terms: list[Term], width: int, random: Random, deadline: float) -> list[Term]:
    """Reduce CCZ terms until no shared factor saves any: greedily for width 1, else by a beam."""
    beam = [cleaned(terms)]
    while len(beam[0]) > _MANY and time() < deadline and (found := reductions(beam[0])):
        beam = [_all_at_once(beam[0], found)]
    best = beam[0]
    while beam and time() < deadline:
        options: list[tuple[int, int, int, int]] = []
        moves = [reductions(state) for state in beam]
        for index, state in enumerate(beam):
            for place, (going, coming) in enumerate(moves[index]):
                options.append(
                    (len(state) - len(going) + len(coming), random.below(1 << 30), index, place)
                )
        following: dict[frozenset[int], list[Term]] = {}
        for _size, _tie, index, place in sorted(options)[: 2 * width]:
            going, coming = moves[index][place]
            state = [term for at, term in enumerate(beam[index]) if at not in going] + coming
            if len(following) < width:
                following.setdefault(
                    frozenset([hash(frozenset(points_of(t))) for t in state]), state
                )
        beam = list(following.values())
        best = beam[0] if beam and len(beam[0]) < len(best) else best
    return best

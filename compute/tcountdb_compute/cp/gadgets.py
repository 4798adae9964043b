"""Finding CCZ and CS gates among parities.

Seven parities that fill a three-dimensional space are a CCZ, and three that fill a plane are a CS
(Ruiz et al., "Quantum circuit optimization with AlphaTensor").
"""

from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.gf2.words import Random


def group_runs(parities: list[int]) -> list[Term]:
    """Terms whose points are consecutive parities, in order, as an expanded gate leaves them."""
    terms: list[Term] = []
    start = 0
    while start < len(parities):
        term = _filled(parities[start : start + 7], 3) or _filled(parities[start : start + 3], 2)
        terms.append(term or (parities[start],))
        start += (1 << len(terms[-1])) - 1
    return terms


def _filled(run: list[int], dimension: int) -> Term:
    """A basis of the space whose non-zero points the run is, or the empty tuple."""
    if len(run) != (1 << dimension) - 1:
        return ()
    basis = run[:2]
    if dimension == 3:
        basis.append(run[3] if run[2] == run[0] ^ run[1] else run[2])
    points = points_of(tuple(basis))
    return tuple(basis) if 0 not in points and sorted(points) == sorted(run) else ()


def find_gadgets(parities: list[int], random: Random) -> list[Term]:
    """Terms with the tensor of these distinct parities, at no higher factory cost.

    A CCZ pays as soon as five of its points are there: the other two become T gates.
    """
    points = dict.fromkeys(parities)
    terms: list[Term] = []
    for least in (7, 6, 5):
        for a, b in _lines(points, random):
            third = _completion(a, b, points, least - 3)
            if third:
                terms.append((a, b, third))
                for point in points_of(terms[-1]):
                    if point in points:
                        del points[point]
                    else:
                        points[point] = None
    for a, b in _lines(points, random):
        if a in points and b in points and a ^ b in points:
            terms.append((a, b))
            del points[a], points[b], points[a ^ b]
    return terms + [(point,) for point in points]


def _lines(points: dict[int, None], random: Random) -> list[tuple[int, int]]:
    ordered = sorted(points)
    found: list[tuple[int, int, int]] = []
    for index, a in enumerate(ordered):
        for b in ordered[index + 1 :]:
            if a ^ b > b and a ^ b in points:
                found.append((int(random.below(1 << 30)), a, b))
    return [(a, b) for _order, a, b in sorted(found)]


def _completion(a: int, b: int, points: dict[int, None], least: int) -> int:
    """A point off the line whose coset has this many of its four points present, or 0."""
    if a in points and b in points and a ^ b in points:
        for c in points:
            if c != a and c != b and c != a ^ b:
                present = 1 + int(c ^ a in points) + int(c ^ b in points) + int(c ^ a ^ b in points)
                if present >= least:
                    return c
    return 0

"""Joining Waring decompositions along a graph with cycles.

With the origin added, the decomposition of a cubic tensor is an even set of points that can be
shifted freely. Wherever two pieces share a point, both copies go. Shifts alone give any tree of
such joins. A further join closes a cycle, along which the steps between joined points must sum to
zero. Those are linear equations, and a symmetry of each piece then supplies the steps they ask for.
"""

import time
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.gf2.span import invert, kernel, rank
from tcountdb_compute.gf2.vectors import combine, odd_ones_out
from tcountdb_compute.gf2.words import Random

Edge = tuple[int, int]

_SOLUTIONS_TRIED: Final = 6


@dataclass
class Piece:
    """An even set of points, the symmetries of its tensor, and where its unit vectors go."""

    points: list[int]
    symmetries: list[list[int]]
    basis: list[int]


def join_pieces(
    pieces: list[Piece], width: int, tries: int, random: Random, deadline: float
) -> list[int]:
    """Parities for the sum of the pieces, from a walk on graphs that adds edges if it can."""
    count = len(pieces)
    steps = [_steps_of(piece.points) for piece in pieces]
    edges = [(index, int(random.below(index))) for index in range(1, count)]
    best = _joined_anywhere(pieces, random)
    joins = -1
    for attempt in range(tries + 1):
        if time.time() > deadline:
            break
        trial = _changed(edges, count, random) if attempt else edges
        if rank([1 << a ^ 1 << b for a, b in trial]) < count - 1:
            continue
        ends = _closing(pieces, trial, width, random)
        if ends and len(trial) > joins:
            found = _assembled(pieces, steps, trial, ends, random)
            if found:
                best, joins = found if len(found) <= len(best) else best, len(trial)
        if ends and len(trial) == joins:
            edges = trial
        elif joins < 0:
            edges = [(index, index - 1) for index in range(1, count)]
    # One more shift takes a point to the origin, where it costs nothing.
    return [point ^ best[0] for point in best[1:]]


def _joined_anywhere(pieces: list[Piece], random: Random) -> list[int]:
    """A tree of joins, which always exists."""
    points: list[int] = []
    for piece in pieces:
        own = [combine(point, piece.basis) for point in piece.points]
        shift = own[0] ^ points[random.below(len(points))] if points else 0
        points = _odd_points(points + [point ^ shift for point in own])
    return points


def _odd_points(points: list[int]) -> list[int]:
    """Those that occur an odd number of times, the origin included."""
    return [0] * (points.count(0) % 2) + odd_ones_out(points)


def _changed(edges: list[Edge], count: int, random: Random) -> list[Edge]:
    """With one more edge, or with one edge moved at one end."""
    kept = list(edges)
    start = int(random.below(count))
    if random.below(2):
        old = kept.pop(random.below(len(kept)))
        start = old[0] if random.below(2) else old[1]
    return [*kept, (start, (start + 1 + int(random.below(count - 1))) % count)]


def _closing(pieces: list[Piece], edges: list[Edge], width: int, random: Random) -> list[int]:
    """A point for each end of each edge, in its piece, such that all cycles close.

    The points of one piece differ. Empty if there are none.
    """
    cycles = kernel([1 << a ^ 1 << b for a, b in edges])
    owners = [owner for a, b in edges for owner in [a, b]]
    rows: list[int] = []
    for end, owner in enumerate(owners):
        copies = sum([1 << c * width for c, cycle in enumerate(cycles) if cycle >> (end // 2) & 1])
        rows += [vector * copies for vector in pieces[owner].basis]
    solutions = kernel(rows)
    for _attempt in range(_SOLUTIONS_TRIED):
        solution = combine(random.vector(len(solutions)), solutions)
        ends: list[int] = []
        for owner in owners:
            size = len(pieces[owner].basis)
            ends.append(solution & (1 << size) - 1)
            solution >>= size
        if len({(owners[end], point) for end, point in enumerate(ends)}) == len(ends):
            return ends
    return []


def _steps_of(points: list[int]) -> dict[int, list[int]]:
    """For each difference of two points, the points at which it starts."""
    steps: dict[int, list[int]] = {}
    for start in points:
        for end in points:
            steps.setdefault(start ^ end, []).append(start)
    return steps


def _assembled(
    pieces: list[Piece],
    steps: list[dict[int, list[int]]],
    edges: list[Edge],
    ends: list[int],
    random: Random,
) -> list[int]:
    """Empty if some piece has no symmetric copy through its points."""
    owners = [owner for a, b in edges for owner in [a, b]]
    shifts = {0: 0}
    while len(shifts) < len(pieces):
        for end, owner in enumerate(owners):
            other = owners[end ^ 1]
            if owner in shifts and other not in shifts:
                point = shifts[owner] ^ combine(ends[end], pieces[owner].basis)
                shifts[other] = point ^ combine(ends[end ^ 1], pieces[other].basis)
    points: list[int] = []
    for index, piece in enumerate(pieces):
        wanted = [point for end, point in enumerate(ends) if owners[end] == index]
        copy = _through(piece, steps[index], wanted, random)
        if not copy:
            return []
        points += [combine(point, piece.basis) ^ shifts[index] for point in copy]
    return _odd_points(points)


def _through(
    piece: Piece, steps: dict[int, list[int]], wanted: list[int], random: Random
) -> list[int]:
    """A shifted, symmetric copy of the piece that holds the wanted points, or nothing."""
    present = set(piece.points)
    differences = [point ^ wanted[0] for point in wanted[1:]] or [0]
    count = len(piece.symmetries)
    offset = int(random.below(count))
    for index in range(count):
        symmetry = piece.symmetries[(offset + index) % count]
        for start in steps.get(combine(differences[0], symmetry), []):
            if all(start ^ combine(each, symmetry) in present for each in differences[1:]):
                back = invert(symmetry)
                return [combine(point ^ start, back) ^ wanted[0] for point in piece.points]
    return []

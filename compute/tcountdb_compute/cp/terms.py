"""Terms: one parity is a T gate, two are a CS and three a CCZ.

A term's tensor is the sum of the cubes of the non-zero vectors in the span of its factors. So it
depends on that span alone, and is zero if the factors are dependent.
"""

from typing import Final

from tcountdb_compute.gf2.vectors import combine, odd_ones_out
from tcountdb_compute.gf2.words import Random

Term = tuple[int, ...]

# What a term of each size costs, in T gates, and with factories for CS and CCZ.
T_WEIGHTS: Final = (0, 1, 3, 7)
FACTORY_WEIGHTS: Final = (0, 1, 2, 2)


def points_of(term: Term) -> list[int]:
    """Point i is the sum of the factors that the bits of i + 1 pick."""
    points = [0]
    for factor in term:
        points += [point ^ factor for point in points]
    return points[1:]


def expand(terms: list[Term]) -> list[int]:
    """A Waring decomposition with the same tensor."""
    return odd_ones_out([point for term in terms for point in points_of(term)])


def cleaned(terms: list[Term]) -> list[Term]:
    """Without the terms that are zero, or that cancel in pairs."""
    kept: dict[tuple[int, ...], Term] = {}
    for term in terms:
        points = tuple(sorted(points_of(term)))
        if points[0] and kept.pop(points, None) is None:
            kept[points] = term
    return list(kept.values())


def mapped(terms: list[Term], images: list[int]) -> list[Term]:
    """The terms under the linear map that takes the unit vectors to these images."""
    return [tuple([combine(factor, images) for factor in term]) for term in terms]


def split_toffolis(terms: list[Term]) -> tuple[list[Term], list[Term]]:
    """The CCZ gates, and the others."""
    return [term for term in terms if len(term) == 3], [term for term in terms if len(term) < 3]


def cost_of(terms: list[Term], weights: tuple[int, int, int, int]) -> int:
    table = list(weights)
    return sum([table[len(term)] for term in terms])


def join(first: list[int], second: list[int], own: int, other: int) -> list[int]:
    """Parities for the sum of two tensors, at least one fewer than both lists have.

    The first list must be odd in length and have no quadratic part. With the origin added it then
    keeps its tensor under any shift, and one shift takes its parity `own` onto `other`.
    """
    shift = first[own] ^ second[other]
    return odd_ones_out([parity ^ shift for parity in [0, *first]] + second)


def joined(terms: list[Term], random: Random) -> list[int]:
    """A Waring decomposition in which each CCZ but one costs six parities at most."""
    parities = expand([term for term in terms if len(term) < 3])
    for term in terms:
        if len(term) == 3:
            points = points_of(term)
            if not parities or any(point in parities for point in points):
                parities = odd_ones_out(parities + points)
            else:
                parities = join(points, parities, random.below(7), random.below(len(parities)))
    return parities

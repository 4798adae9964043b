"""The symmetries of an algebra's tensor, each of which turns one decomposition into another.

Let f(a) be the trace of the top coefficient. Every linear form is a -> f(u a) for one element u.
With the three parts of a parity written as such elements, the tensor is f(a b c). That is kept by
permuting the parts, by squaring all coefficients, and by units whose product is 1.
"""

from functools import cache
from itertools import permutations
from typing import Final

from tcountdb_compute.fields.algebra import Algebra
from tcountdb_compute.gf2.span import invert
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.gf2.words import Random

_MOST: Final = 4096
_ORDERS: Final = tuple(permutations(range(3)))


@cache
def symmetries(algebra: Algebra) -> list[list[int]]:
    """A fixed sample of them. Each lists the images of the unit parities."""
    size, field, random = algebra.size, algebra.field, Random(0)
    units = [1 << place for place in range(size)]
    forms = [
        sum(field.trace(algebra.multiply(u, a) >> size - algebra.degree) * a for a in units)
        for u in units
    ]
    to_forms, to_elements = (forms, forms, units), (invert(forms), invert(forms), units)
    turns = [units]
    while len(turns) < algebra.degree:
        turns.append([_squared(algebra, image) for image in turns[-1]])

    @cache
    def scaling(unit: int) -> list[int]:
        return [algebra.multiply(unit, each) for each in units]

    @cache
    def images(source: int, turn: int, unit: int, goal: int) -> list[int]:
        found = to_elements[source]
        for matrix in (turns[turn], scaling(unit), to_forms[goal]):
            found = [combine(vector, matrix) for vector in found]
        return [vector << goal * size for vector in found]

    @cache
    def inverse(unit: int) -> int:
        return invert(scaling(unit))[0]

    chosen: dict[tuple[int, int, int, int], list[int]] = {}
    for _ in range(_MOST):
        u, v = _unit(algebra, random), _unit(algebra, random)
        turn, order = random.below(algebra.degree), random.below(len(_ORDERS))
        scales = u, v, inverse(combine(v, scaling(u)))
        chosen[u, v, turn, order] = [
            image
            for source, goal in enumerate(_ORDERS[order])
            for image in images(source, turn, scales[source], goal)
        ]
    return list(chosen.values())


def _squared(algebra: Algebra, element: int) -> int:
    squares = (algebra.field.multiply(each, each) for each in algebra.coefficients(element))
    return sum(square << power * algebra.degree for power, square in enumerate(squares))


def _unit(algebra: Algebra, random: Random) -> int:
    while True:
        element = random.vector(algebra.size)
        if element % (1 << algebra.degree):
            return element

"""Recognising a cubic form as a bilinear map: one in which every term takes a factor from each of
three independent spaces.
"""

from dataclasses import dataclass
from functools import reduce
from operator import xor

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.span import Span, invert, kernel, rank
from tcountdb_compute.gf2.vectors import combine, dot, transpose
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import SignatureTensor

Grid = list[list[int]]


@dataclass(frozen=True)
class Bilinear:
    """The form is the sum over i and j of the terms (left[i], right[j], products[i][j])."""

    left: list[int]
    right: list[int]
    products: Grid

    def terms(self) -> list[Term]:
        return [
            (a, b, product)
            for a, row in zip(self.left, self.products, strict=True)
            for b, product in zip(self.right, row, strict=True)
            if product
        ]

    def folded_terms(self) -> list[Term]:
        """About half as many if the products are symmetric, since a_i b_j + a_j b_i is
        (a_i + a_j)(b_i + b_j) less two terms of the diagonal.
        """
        left, right, products = self.left, self.right, self.products
        if products != [list(column) for column in zip(*products, strict=True)]:
            return self.terms()
        terms: list[Term] = []
        for i, row in enumerate(products):
            terms.append((left[i], right[i], reduce(xor, row)))
            terms += [(left[i] ^ left[j], right[i] ^ right[j], row[j]) for j in range(i)]
        return [term for term in terms if term[2]]


def find_bilinear(tensor: SignatureTensor, random: Random) -> Bilinear | None:
    """For a tensor with no unused direction and no quadratic part."""
    spaces = _by_colouring(tensor) or _by_radicals(tensor, random)
    if spaces is None:
        return None
    first, second, _third = spaces
    duals = transpose(invert([vector for space in spaces for vector in space]), tensor.dimension)
    products = [
        [combine(v, matrix) for v in second] for matrix in (tensor.contraction(u) for u in first)
    ]
    return Bilinear(duals[: len(first)], duals[len(first) : len(first) + len(second)], products)


def _by_colouring(tensor: SignatureTensor) -> list[list[int]] | None:
    """Three sets of coordinates with one from each in every monomial, if no guess goes wrong."""
    entries = tensor.entries()
    holders: dict[int, list[tuple[int, int, int]]] = {}
    for entry in entries:
        for index in entry:
            holders.setdefault(index, []).append(entry)
    colours: dict[int, int] = {}
    forced: list[tuple[int, int, int]] = []
    guessable = entries[::-1]
    while forced or guessable:
        entry = (forced or guessable).pop()
        used = [colours[index] for index in entry if index in colours]
        if len(set(used)) < len(used):
            return None
        free = [colour for colour in range(3) if colour not in used]
        for index in [index for index in entry if index not in colours]:
            colours[index] = free.pop(0)
            for other in holders[index]:
                known = sum(member in colours for member in other)
                (forced if known > 1 else guessable).append(other)
    return [[1 << index for index in sorted(colours) if colours[index] == c] for c in range(3)]


def _by_radicals(tensor: SignatureTensor, random: Random) -> list[list[int]] | None:
    """In any basis: for field multiplication, the radical of a contraction is one of the spaces."""
    size = tensor.dimension
    span = Span()
    spaces: list[list[int]] = []
    for _ in range(3):
        outside = [1 << index for index in range(size) if span.reduce(1 << index)]
        if not outside:
            return None
        space = kernel(tensor.contraction(outside[random.below(len(outside))]))
        if not all(span.add(vector) for vector in space):
            return None
        if any(
            combine(v, matrix) for matrix in (tensor.contraction(u) for u in space) for v in space
        ):
            return None
        spaces.append(space)
    return spaces if span.dimension == size else None


def in_power_bases(form: Bilinear, random: Random) -> Bilinear | None:
    """A field multiplication in bases a, a x, a x^2, ... and b, b x, b x^2, ..., for a random x.

    There a product depends only on i + j, as for polynomials. None if this attempt fails.
    """
    size = len(form.left)
    if len(form.right) != size:
        return None
    width = max(product.bit_length() for row in form.products for product in row)
    first, second = (_slice(form, sum(random.below(2) << k for k in range(width))) for _ in "ab")
    if rank(first) < size:
        return None
    bases = []
    for one, other in ((first, second), (transpose(first, size), transpose(second, size))):
        back = invert(one)
        basis = [1 + random.below(2 ** min(size, 30) - 1)]
        while len(basis) < size:
            basis.append(combine(combine(basis[-1], other), back))
        if rank(basis) < size:
            return None
        bases.append(basis)
    return rebased(form, *bases)


def rebased(form: Bilinear, left: list[int], right: list[int]) -> Bilinear:
    """The same form on new bases of its two inputs."""
    columns = [list(column) for column in zip(*form.products, strict=True)]
    rows = [[combine(u, column) for column in columns] for u in left]
    return Bilinear(
        [combine(row, form.left) for row in transpose(invert(left), len(left))],
        [combine(row, form.right) for row in transpose(invert(right), len(right))],
        [[combine(v, row) for v in right] for row in rows],
    )


def _slice(form: Bilinear, direction: int) -> list[int]:
    return [sum(dot(p, direction) << j for j, p in enumerate(row)) for row in form.products]


def lifted(form: Bilinear, width: int) -> tuple[Bilinear, list[int]]:
    """The form with its distinct products made independent, and where each coordinate goes back.

    For field multiplication this is the product of polynomials, before reduction.
    """
    distinct = list(dict.fromkeys(term[2] for term in form.terms()))
    units = {product: 1 << (width + index) for index, product in enumerate(distinct)}
    products = [[units.get(product, 0) for product in row] for row in form.products]
    return Bilinear(form.left, form.right, products), [
        1 << index for index in range(width)
    ] + distinct

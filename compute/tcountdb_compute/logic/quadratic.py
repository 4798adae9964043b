"""Quadratic functions with several outputs, and their canonical form.

A monomial is the mask of its variables, and a polynomial a sorted tuple of monomials. A linear form
is a mask too, and with the bit ONE it is negated.
"""

from typing import Final, NamedTuple

from tcountdb_compute.gf2.span import Span, invert
from tcountdb_compute.gf2.vectors import combine, lowest, ones, transpose, weight

ONE: Final = 1 << 30
_BEAM: Final = 48

Polynomial = tuple[int, ...]


class Function(NamedTuple):
    """Each output is a sum of monomials of degree two. The `zeros` are promised never to be 1."""

    inputs: int
    outputs: tuple[Polynomial, ...]
    zeros: tuple[int, ...] = ()

    @property
    def qubits(self) -> int:
        return self.inputs + len(self.outputs)


class Canonical(NamedTuple):
    """With `inputs` as the variables of the function, given output k is, up to a linear form, the
    sum of those outputs of the function that `outputs[k]` picks.
    """

    function: Function
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]


def sum_of_products(products: list[tuple[int, int]]) -> Polynomial:
    """The constant 1 is the monomial 0."""
    monomials: set[int] = set()
    for first, second in products:
        for i in ones(first):
            for j in ones(second):
                monomials ^= {(1 << i | 1 << j) & ~ONE}
    return tuple(sorted(monomials))


def disjoint_products(count: int, zeros: tuple[int, ...] = ()) -> Function:
    """x0 x1 + x2 x3 + ..."""
    return Function(2 * count, (tuple([3 << 2 * place for place in range(count)]),), zeros)


def one_hot_products(count: int) -> Function:
    """The same, where at most one of x0, x2, ... is 1."""
    pairs = [1 << 2 * i | 1 << 2 * j for j in range(count) for i in range(j)]
    return disjoint_products(count, tuple(pairs))


def _rows(polynomial: Polynomial, count: int) -> list[int]:
    """The alternating matrix of the part of degree two."""
    rows = [0] * count
    for monomial in polynomial:
        if weight(monomial) == 2:
            for variable in ones(monomial):
                rows[variable] ^= monomial ^ 1 << variable
    return rows


def fewest_products(polynomial: Polynomial, count: int) -> list[tuple[int, int]]:
    """Pairs of independent linear forms whose products sum to it, up to an affine form."""
    rows = _rows(polynomial, count)
    products: list[tuple[int, int]] = []
    for variable in range(count):
        if rows[variable]:
            first, second = rows[lowest(rows[variable])], rows[variable]
            products.append((first, second))
            for other in ones(first):
                rows[other] ^= second
            for other in ones(second):
                rows[other] ^= first
    return products


def canonical(polynomials: list[Polynomial], count: int) -> Canonical:
    """One function for all that differ by changes of basis and by affine terms.

    With several outputs the search for it is a beam, which can give a large class a second form.
    """
    if len(polynomials) == 1 and (products := fewest_products(polynomials[0], count)):
        factors = [factor for product in products for factor in product]
        return Canonical(disjoint_products(len(products)), tuple(factors), (1,))
    matrices = [_rows(polynomial, count) for polynomial in polynomials]
    used = Span()
    for rows in matrices:
        for row in rows:
            used.add(row)
    pivots = used.pivots()
    small = [[_picked(rows[pivot], pivots) for pivot in pivots] for rows in matrices]
    table = _pairing(small, len(pivots))
    basis, values = _best_basis(table, len(pivots))
    labels = Span()
    for place, value in enumerate(values):
        labels.add(value, 1 << place)
    outputs: list[list[int]] = [[] for _ in values]
    for j, later in enumerate(basis):
        for i in range(j):
            for output in ones(labels.label_of(table[basis[i]][later])):
                outputs[output].append(1 << i | 1 << j)
    forms = [combine(dual, used.basis()) for dual in transpose(invert(basis), len(basis))]
    function = Function(len(basis), tuple([tuple(output) for output in outputs]))
    return Canonical(function, tuple(forms), tuple(transpose(values, len(polynomials))))


def _picked(row: int, places: list[int]) -> int:
    return sum([(row >> place & 1) << index for index, place in enumerate(places)])


def _pairing(matrices: list[list[int]], count: int) -> list[list[int]]:
    """For two vectors, the values of all the matrices on them."""
    table: list[list[int]] = []
    for vector in range(1 << count):
        row = [0]
        for image in transpose([combine(vector, rows) for rows in matrices], count):
            row += [value ^ image for value in row]
        table.append(row)
    return table


def _colours(table: list[list[int]]) -> list[int]:
    """A number for each vector that no change of basis alters."""
    colours = [len(set(row)) for row in table]
    for _round in range(2):
        tallies: dict[int, int] = {}
        for vector, row in enumerate(table):
            for other, value in enumerate(row):
                tallies[value] = tallies.get(value, 0) + (colours[vector] + colours[other]) ** 2
        views = [
            sorted([(colours[u], colours[u ^ v], bool(b), tallies[b]) for u, b in enumerate(row)])
            for v, row in enumerate(table)
        ]
        ranking = sorted(views)
        colours = [ranking.index(view) for view in views]
    return colours


def _best_basis(table: list[list[int]], count: int) -> tuple[list[int], list[int]]:
    """The basis whose pairings spell the greatest word, and the values that are its letters."""
    colours = _colours(table)
    # A basis so far, its span, and the span of its pairings: each listed by coordinates.
    beam: list[tuple[list[int], list[int], list[int]]] = [([], [0], [0])]
    for _place in range(count):
        best: list[int] = []
        ties: list[tuple[list[int], list[int], list[int]]] = []
        for basis, span, values in beam:
            for vector in range(1 << count):
                if vector in span:
                    continue
                word, letters = [colours[vector ^ other] for other in span], values
                for other in span[1:]:
                    value = table[other][vector]
                    if value not in letters:
                        letters = letters + [value ^ letter for letter in letters]
                    word.append(letters.index(value))
                if word > best:
                    best, ties = word, []
                if word == best:
                    ties.append(([*basis, vector], span + [vector ^ v for v in span], letters))
        beam = ties[:: 1 + len(ties) // _BEAM]
    basis, _, values = beam[0]
    return basis, [values[1 << place] for place in range(len(values).bit_length() - 1)]

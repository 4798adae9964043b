"""Lowering the AND count: small cuts built anew from their normal form, and resubstitution."""

from collections.abc import Callable
from typing import Final, final

from tcountdb_compute.circuit.netlist import AND, TRUE, XOR
from tcountdb_compute.gf2.truth_tables import moebius, variables
from tcountdb_compute.gf2.vectors import ones, weight
from tcountdb_compute.logic.graph import Graph
from tcountdb_compute.logic.quadratic import fewest_products, sum_of_products
from tcountdb_compute.logic.resubstitution import Resubstitution
from tcountdb_compute.logic.windows import ands_among, cone_of, freed_by, truth_tables, window_of

_CUT_SIZE: Final = 5
_WINDOW_SIZES: Final = (4, 8, 6, 10, 12)
_LEAST_GAIN: Final = 0.002  # of a round, as a share of the AND gates, for there to be another


@final
class _Recipe:
    """A sum of products and of monomials of degree at most one."""

    def __init__(self, linear: list[int], products: list[tuple["_Recipe", "_Recipe"]]) -> None:
        self.linear = linear
        self.products = products
        self.cost: int = sum([1 + first.cost + second.cost for first, second in products])

    def build(self, graph: Graph, leaves: list[int]) -> int:
        parts = [2 * leaves[ones(monomial)[0]] if monomial else TRUE for monomial in self.linear]
        for first, second in self.products:
            parts.append(graph.gate(AND, first.build(graph, leaves), second.build(graph, leaves)))
        return graph.sum_of(parts)


def _recipe(monomials: int, known: dict[int, _Recipe]) -> _Recipe:
    """Optimal in degree two. Above that, the best Davio expansion by one variable."""
    if monomials in known:
        return known[monomials]
    listed = ones(monomials)
    options: list[_Recipe] = []
    if all(weight(monomial) <= 2 for monomial in listed):
        products = fewest_products(tuple(listed), _CUT_SIZE)
        linear = sorted(set(listed) ^ set(sum_of_products(products)))
        options.append(_Recipe(linear, [(_linear(a), _linear(b)) for a, b in products]))
    else:
        for variable, holding in enumerate(variables(_CUT_SIZE)):
            if slope := (monomials & holding) >> (1 << variable):
                for negated in (0, 1):
                    rest = _recipe(monomials & ~holding ^ slope * negated, known)
                    product = _Recipe([1 << variable] + [0] * negated, []), _recipe(slope, known)
                    options.append(_Recipe(rest.linear, [*rest.products, product]))
    known[monomials] = min(options, key=lambda recipe: recipe.cost)
    return known[monomials]


def _linear(form: int) -> _Recipe:
    return _Recipe([1 << variable for variable in ones(form)], [])


def _rewrite(graph: Graph, root: int, size: int, known: dict[int, _Recipe]) -> None:
    leaves = window_of(graph, [root], size)
    cone = cone_of(graph, [root], leaves)
    ands = ands_among(graph, freed_by(graph, cone))
    if ands > 1:
        recipe = _recipe(moebius(truth_tables(graph, cone, leaves)[root], len(leaves)), known)
        if recipe.cost < ands:
            graph.forget([root, *leaves])
            graph.replace(root, recipe.build(graph, leaves), leaves)


def recover_xors(graph: Graph) -> None:
    """Find the XOR gates that an and-inverter graph spells with three ANDs."""
    for node in graph.sweep():
        first, second = graph.first(node), graph.second(node)
        kinds = graph.kinds[node], graph.kinds[first >> 1], graph.kinds[second >> 1]
        if graph.references[node] and kinds == (AND, AND, AND) and first & second & 1:
            a, b = graph.first(first >> 1), graph.second(first >> 1)
            others = {graph.first(second >> 1), graph.second(second >> 1)}
            if others == {a ^ 1, b ^ 1}:
                graph.replace(node, graph.gate(XOR, a, b), list({a >> 1, b >> 1} - {0}))


def lower_and_count(graph: Graph, stops: Callable[[], bool]) -> bool:
    """Go on until a round gains next to nothing. False if it was stopped before that."""
    known: dict[int, _Recipe] = {}
    while True:
        before = graph.and_count
        for size in _WINDOW_SIZES:
            resubstitution = Resubstitution(graph, size)
            for place, node in enumerate(graph.sweep()):
                if place % 256 == 0 and stops():
                    return False
                if graph.references[node]:
                    resubstitution.improve(node)
                if graph.references[node] and size <= 8:
                    _rewrite(graph, node, min(size // 2 + 1, _CUT_SIZE), known)
        if before - graph.and_count <= _LEAST_GAIN * before:
            return True

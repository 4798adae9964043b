"""Which cell of the library computes a sum of AND gates, and what it costs.

Two products with free operands are cheapest apart, at eight T gates. They gain only from what the
network around them rules out: operands that are dependent, or patterns that never occur. Random
simulation suggests those, and a window proves them.
"""

from dataclasses import dataclass
from typing import Final, final

from tcountdb_compute.circuit.netlist import XOR
from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.truth_tables import everywhere
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.logic.cells import Shape
from tcountdb_compute.logic.graph import Graph
from tcountdb_compute.logic.library import PROMISED_PAIR, Library
from tcountdb_compute.logic.quadratic import (
    ONE,
    Canonical,
    Polynomial,
    canonical,
    one_hot_products,
    sum_of_products,
)
from tcountdb_compute.logic.windows import cone_of, simulate, truth_tables, window_of

AND_COST: Final = 4
_PATTERNS: Final = 2048
_WINDOW_SIZES: Final = (8, 14)

Products = tuple[int, ...]  # AND nodes, sorted


@dataclass(frozen=True)
class Cell:
    """A placed entry. It is right for all values of the `leaves`, which decide its operands."""

    operands: list[int]
    outputs: list[int]
    leaves: list[int]
    shape: Shape
    parities: tuple[int, ...]


@final
class _Operands:
    """A basis of the operands of some sums, and the sums as polynomials in it."""

    def __init__(
        self, graph: Graph, sums: list[Products], tables: dict[int, int], full: int
    ) -> None:
        self.nodes: list[int] = []
        self.full = full
        self._tables: list[int] = []
        self._span = Span()
        self._span.add(full, ONE)
        self.polynomials: list[Polynomial] = []
        for products in sums:
            pairs = [
                (self._form(graph.first(node), tables), self._form(graph.second(node), tables))
                for node in products
            ]
            self.polynomials.append(sum_of_products(pairs))

    def table_of(self, form: int) -> int:
        return combine(form & ~ONE, self._tables) ^ (self.full if form & ONE else 0)

    def _form(self, literal: int, tables: dict[int, int]) -> int:
        table = tables[literal >> 1]
        if self._span.add(table, 1 << len(self.nodes)):
            self.nodes.append(literal >> 1)
            self._tables.append(table)
        return self._span.label_of(table) ^ ONE * (literal & 1)


def _promised(operands: _Operands) -> Canonical | None:
    """The cheap class of one sum, if its tables make the promises that the class needs."""
    found = canonical(operands.polynomials, len(operands.nodes))
    if len(found.inputs) <= 2:
        return found
    if len(found.inputs) == 4:
        function, forms = PROMISED_PAIR, _never_together(operands, found.inputs, operands.full)
    else:
        function, forms = (
            one_hot_products(len(found.inputs) // 2),
            _one_hot(operands, found.inputs, 0),
        )
    return None if forms is None else Canonical(function, tuple(forms), (1,))


def _never_together(operands: _Operands, forms: tuple[int, ...], where: int) -> list[int] | None:
    """The forms, each negated or not, such that none of these patterns makes them all 1."""
    if not where or not forms:
        return None if where else list(forms)
    for form in (forms[0], forms[0] ^ ONE):
        rest = _never_together(operands, forms[1:], where & operands.table_of(form))
        if rest is not None:
            return [form, *rest]
    return None


def _one_hot(operands: _Operands, factors: tuple[int, ...], taken: int) -> list[int] | None:
    """The products with other factors, of which the first are never 1 together."""
    if not factors:
        return []
    first, second = factors[0], factors[1]
    for selector, other in [(first, second), (second, first), (first ^ second, first)]:
        for form in (selector, selector ^ ONE):
            table = operands.table_of(form)
            rest = None if table & taken else _one_hot(operands, factors[2:], taken | table)
            if rest is not None:
                return [form, other, *rest]
    return None


@final
class Pricer:
    """The graph must not change while it is in use, but for the output nodes that it adds."""

    def __init__(self, graph: Graph, order: list[int], library: Library) -> None:
        self._graph = graph
        self._library = library
        random, self._full = Random(0), (1 << _PATTERNS) - 1
        samples = {node: random.vector(_PATTERNS) for node in range(1, graph.netlist.inputs + 1)}
        self._samples = simulate(graph, order, samples, self._full)
        self._merged: dict[Products, Cell | None] = {}
        self._classes: dict[tuple[Polynomial, ...], Canonical] = {}

    def alone(self, product: int) -> Cell:
        leaves = self._operand_nodes((product,))
        operands = self._over([(product,)], leaves)
        return self._cell(operands, self._class_of(operands), leaves, [product])

    def partition(self, products: Products) -> tuple[list[Cell], list[int]]:
        """Cells of several products each, gathered greedily, and the products that stay alone."""
        cells: list[Cell] = []
        alone: list[int] = []
        left = list(products)
        while left:
            group: Products = (left.pop(0),)
            best: Cell | None = None
            for product in list(left):
                if self.merged((group[0], product)):
                    cell = self.merged((*group, product))
                    apart = AND_COST + (len(best.parities) if best else AND_COST)
                    if cell and len(cell.parities) < apart:
                        group, best = (*group, product), cell
                        left.remove(product)
            if best:
                cells.append(best)
            else:
                alone.append(group[0])
        return cells, alone

    def merged(self, products: Products) -> Cell | None:
        if products not in self._merged:
            self._merged[products] = self._merge(products)
        return self._merged[products]

    def cost_together(self, sums: list[Products], leaves: list[int]) -> int:
        """Of one cell for all the sums, or -1 if they are dependent."""
        function = self._class_of(self._over(sums, leaves)).function
        return self._library.cost(function) if len(function.outputs) == len(sums) else -1

    def together(self, sums: list[Products], leaves: list[int]) -> Cell:
        operands = self._over(sums, leaves)
        outputs = [self._node_for(products) for products in sums]
        return self._cell(operands, self._class_of(operands), leaves, outputs)

    def _merge(self, products: Products) -> Cell | None:
        if not _promised(_Operands(self._graph, [products], self._samples, self._full)):
            return None
        nodes = self._operand_nodes(products)
        related = self._related(nodes)
        for roots in [related, nodes] if 0 < len(related) < len(nodes) else [nodes]:
            for size in _WINDOW_SIZES:
                leaves = window_of(self._graph, roots, size - len(nodes) + len(roots))
                decided = {*leaves, *cone_of(self._graph, roots, leaves)}
                leaves += [node for node in nodes if node not in decided]
                if len(leaves) <= _WINDOW_SIZES[-1] and not {*leaves} & {*products}:
                    operands = self._over([products], leaves)
                    if found := _promised(operands):
                        return self._cell(operands, found, leaves, [self._node_for(products)])
        return None

    def _related(self, nodes: list[int]) -> list[int]:
        """Those that the simulation never showed in all four patterns with some other."""
        related: dict[int, None] = {}
        for place, node in enumerate(nodes):
            for other in nodes[:place]:
                first, second = self._samples[node], self._samples[other]
                if first & second in (0, first, second) or first | second == self._full:
                    related[node] = related[other] = None
        return list(related)

    def _operand_nodes(self, products: Products) -> list[int]:
        graph = self._graph
        literals = [each for node in products for each in (graph.first(node), graph.second(node))]
        return list({literal >> 1: None for literal in literals})

    def _over(self, sums: list[Products], leaves: list[int]) -> _Operands:
        roots = [node for products in sums for node in self._operand_nodes(products)]
        tables = truth_tables(self._graph, cone_of(self._graph, roots, leaves), leaves)
        return _Operands(self._graph, sums, tables, everywhere(len(leaves)))

    def _class_of(self, operands: _Operands) -> Canonical:
        key = tuple(operands.polynomials)
        if key not in self._classes:
            self._classes[key] = canonical(operands.polynomials, len(operands.nodes))
        return self._classes[key]

    def _node_for(self, products: Products) -> int:
        total = 0
        for product in products:
            total = 2 * self._graph.define(XOR, total, 2 * product)
        return total >> 1

    def _cell(
        self, operands: _Operands, found: Canonical, leaves: list[int], outputs: list[int]
    ) -> Cell:
        shape = Shape(len(operands.nodes), tuple(operands.polynomials), found)
        parities = self._library.entry(found.function).parities
        return Cell(operands.nodes, outputs, leaves, shape, parities)

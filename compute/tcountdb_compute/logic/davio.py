"""Building a function of few inputs anew from its truth table.

All monomials of the low inputs are computed once, so any function of those is a free sum. The high
inputs then choose among such functions, by positive Davio expansion or by one-hot selection.
"""

from typing import Final, NamedTuple

from tcountdb_compute.circuit.netlist import AND, FALSE, TRUE, XOR, Netlist
from tcountdb_compute.gf2.truth_tables import everywhere, moebius
from tcountdb_compute.logic.graph import Graph
from tcountdb_compute.logic.pricing import AND_COST
from tcountdb_compute.logic.windows import truth_tables

MOST_INPUTS: Final = 16
_ONE_HOT_COST: Final = 2.3  # of a product, in cells of about seven


class Split(NamedTuple):
    """`cost` is what a random function would take, in T gates."""

    cost: float
    low: int
    is_one_hot: bool


def splits(inputs: int, outputs: int) -> list[Split]:
    """The cheapest first."""
    found: list[Split] = []
    for low in range(1, inputs + 1):
        choices = outputs * (2 ** (inputs - low) - 1)
        found.append(Split(AND_COST * (_monomials(low) + choices), low, False))
        if inputs - low > 1:
            shared = AND_COST * (_monomials(low) + _monomials(inputs - low))
            found.append(Split(shared + _ONE_HOT_COST * choices + outputs, low, True))
    return sorted(found)


def _monomials(count: int) -> int:
    return (1 << count) - count - 1


def output_tables(netlist: Netlist) -> dict[int, int]:
    """The truth table of each output that is a gate, by its node in the netlist."""
    graph, leaves = Graph(netlist), list(range(1, netlist.inputs + 1))
    tables = truth_tables(graph, graph.order(), leaves)
    return {each >> 1: tables[each >> 1] for each in graph.outputs() if each >> 1 > len(leaves)}


def rebuild(graph: Graph, tables: dict[int, int], split: Split) -> None:
    builder = _Builder(graph, split.low)
    inputs = graph.netlist.inputs
    graph.forget(graph.order())
    build = builder.selection if split.is_one_hot else builder.expansion
    for node, table in tables.items():
        if graph.references[node]:
            graph.replace(node, build(table), list(range(1, inputs + 1)))


class _Builder:
    def __init__(self, graph: Graph, low: int) -> None:
        self._graph = graph
        self._inputs = graph.netlist.inputs
        self._low = low

    def expansion(self, table: int) -> int:
        return self._expand(moebius(table, self._inputs), self._inputs)

    def selection(self, table: int) -> int:
        graph, low = self._graph, self._low
        pieces = [table >> (k << low) & everywhere(low) for k in range(1 << self._inputs - low)]
        total = self._expand(moebius(pieces[0], low), low)
        for selector, piece in zip(self._minterms(), pieces, strict=True):
            change = self._expand(moebius(piece ^ pieces[0], low), low)
            total = graph.gate(XOR, total, graph.gate(AND, selector, change))
        return total

    def _minterms(self) -> list[int]:
        """Of the high inputs. Those that an input makes true and false sum to the one before."""
        minterms = [TRUE]
        for node in range(self._low + 1, self._inputs + 1):
            upper = [self._graph.gate(AND, minterm, 2 * node) for minterm in minterms]
            pairs = zip(minterms, upper, strict=True)
            minterms = [self._graph.gate(XOR, whole, part) for whole, part in pairs] + upper
        return minterms

    def _expand(self, monomials: int, count: int, factor: int = TRUE) -> int:
        """`factor` times a sum of monomials in the first `count` inputs."""
        if not monomials or not count:
            return factor if monomials else FALSE
        graph, variable = self._graph, 2 * count
        slope, rest = divmod(monomials, 1 << (1 << count - 1))
        if count > self._low:
            upper = graph.gate(AND, variable, self._expand(slope, count - 1))
        else:
            upper = self._expand(slope, count - 1, graph.gate(AND, factor, variable))
        return graph.gate(XOR, self._expand(rest, count - 1, factor), upper)

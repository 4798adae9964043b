"""Parities that are even on every linear structure of a netlist.

A linear structure is a vector a for which f(x + a) + f(x) is the same for all x. They form a
subspace, whose codimension is at least the rank of any such parities. A parity is a mask of inputs.
"""

import random
from collections.abc import Iterable
from typing import Final

import numpy as np

from tcountdb_compute.circuit.netlist import AND, Netlist
from tcountdb_compute.gf2.truth_tables import everywhere, variables
from tcountdb_compute.verify.netlist_runs import most_runs, output_nodes, run

_UNKNOWN: Final = -1
_MOST_FACTORS: Final = 1 << 15
_IDLE_RUNS: Final = 6


class Basis:
    """`rows` are independent vectors, each under its length in bits."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.rows: dict[int, int] = {}
        for vector in vectors:
            self.add(vector)

    def reduce(self, vector: int) -> int:
        """Zero if the vector lies in the span."""
        while vector.bit_length() in self.rows:
            vector ^= self.rows[vector.bit_length()]
        return vector

    def add(self, vector: int) -> bool:
        if vector := self.reduce(vector):
            self.rows[vector.bit_length()] = vector
        return vector != 0


class LeadingTerms:
    """What the terms of highest degree tell, at any number of inputs.

    Each node has a bound on its degree. Where known, its lead is the affine node or the AND gate
    from which it differs only in lower degrees. `degrees` are those that outputs are proved to
    have, from 2 up.
    """

    def __init__(self, netlist: Netlist, source: random.Random) -> None:
        self.parities = Basis()
        self.degrees: set[int] = set()
        self._netlist = netlist
        self._bounds = [1] * (netlist.inputs + 1)
        self._leads = list(range(netlist.inputs + 1))
        for kind, first, second in netlist.gates:
            self._add_gate(kind, first >> 1, second >> 1)
        self._slopes = self._slopes_at(0)
        self._take_products()
        self._take_quadratics(source)

    def _add_gate(self, kind: int, first: int, second: int) -> None:
        bounds, leads, node = self._bounds, self._leads, len(self._leads)
        if kind == AND:
            bound = min(bounds[first] + bounds[second], self._netlist.inputs + 1)
            is_known = _UNKNOWN not in (leads[first], leads[second])
            lead = node if is_known and bound <= self._netlist.inputs else _UNKNOWN
        elif bounds[first] == bounds[second]:
            bound, lead = bounds[first], node if bounds[first] == 1 else _UNKNOWN
        else:
            bound, lead = max((bounds[each], leads[each]) for each in (first, second))
        bounds.append(bound)
        leads.append(lead)

    def _slopes_at(self, point: int) -> list[int]:
        """For each node, the inputs whose flip alone changes it there."""
        count = self._netlist.inputs
        full = (2 << count) - 1
        inputs = [2 << place ^ full * (point >> place & 1) for place in range(count)]
        tables = run(self._netlist, inputs, count + 1)
        for node, table in enumerate(tables):
            tables[node] = (table ^ full if table & 1 else table) >> 1
        return tables

    def _take_products(self) -> None:
        """Where the lead is a product of d independent parities, the degree is d. The derivative
        along a has the degree d - 1, unless each of them is even on a."""
        leads = {self._leads[node] for node in output_nodes(self._netlist)} - {_UNKNOWN}
        budget = _MOST_FACTORS
        for degree, lead in sorted(((self._bounds[lead], lead) for lead in leads), reverse=True):
            if degree < 2 or budget < 0:
                return
            budget -= degree
            factors = self._factors(lead)
            if len(Basis(factors).rows) == degree:
                self.degrees.add(degree)
                for factor in factors:
                    self.parities.add(factor)

    def _factors(self, lead: int) -> list[int]:
        factors, waiting = list[int](), [lead]
        while waiting:
            node = waiting.pop()
            if self._bounds[node] == 1:
                factors.append(self._slopes[node])
            else:
                _, first, second = self._netlist.gates[node - self._netlist.inputs - 1]
                waiting += [self._leads[first >> 1], self._leads[second >> 1]]
        return factors

    def _take_quadratics(self, source: random.Random) -> None:
        """A quadratic's second derivative along a and b is linear in a, and 0 on structures."""
        count, idle = self._netlist.inputs, 0
        nodes = [node for node in output_nodes(self._netlist) if self._bounds[node] == 2 <= count]
        for _ in range(most_runs(self._netlist) if nodes else 0):
            if idle == _IDLE_RUNS or len(self.parities.rows) == count:
                return
            slopes = self._slopes_at(source.getrandbits(count))
            added = [self.parities.add(slopes[node] ^ self._slopes[node]) for node in nodes]
            idle = 0 if any(added) else idle + 1


def peel(netlist: Netlist, known: Basis, most: int, source: random.Random) -> None:
    """Adds the parities of outputs that read at most this many inputs.

    An input that is 0 in every structure can be fixed, which narrows further outputs. That is how
    a chain of carries is followed.
    """
    supports = [0, *(1 << place for place in range(netlist.inputs))]
    for _, first, second in netlist.gates:
        supports.append(supports[first >> 1] | supports[second >> 1])
    waiting, fixed = {node: supports[node] for node in output_nodes(netlist)}, 0
    del supports
    for _ in range(most_runs(netlist)):
        nodes, free = list[int](), 0
        for node in sorted(waiting, key=lambda node: (waiting[node] & ~fixed).bit_count()):
            if (free | waiting[node] & ~fixed).bit_count() <= most:
                free |= waiting.pop(node) & ~fixed
                nodes.append(node)
        if not nodes or len(known.rows) == netlist.inputs:
            return
        places = [place for place in range(netlist.inputs) if free >> place & 1]
        full = everywhere(len(places))
        inputs = [full * source.getrandbits(1) for _ in range(netlist.inputs)]
        for place, variable in zip(places, variables(len(places)), strict=True):
            inputs[place] = variable
        tables = run(netlist, inputs, 1 << len(places))
        for row in exact_parities([tables[node] for node in nodes], len(places)):
            known.add(sum((row >> bit & 1) << place for bit, place in enumerate(places)))
        fixed |= sum(1 << place for place in places if not known.reduce(1 << place))


def exact_parities(tables: list[int], count: int) -> list[int]:
    """A basis of them all, for whole truth tables on this many variables.

    The structures of one function are where all parities of its Walsh spectrum agree.
    """
    basis = Basis()
    for table in tables:
        if len(basis.rows) == count:
            break
        support = _walsh_support(table, count)
        differences = support ^ support[0]
        while largest := int(differences.max()):
            basis.add(largest)
            differences = np.minimum(differences, differences ^ largest)
    return list(basis.rows.values())


def _walsh_support(table: int, count: int) -> np.ndarray:
    packed = np.frombuffer(table.to_bytes((1 << count) // 8 + 1, "little"), np.uint8)
    signs = 1 - 2 * np.unpackbits(packed, bitorder="little")[: 1 << count].astype(np.int32)
    for _ in range(count):
        even, odd = signs[::2], signs[1::2]
        signs = np.concatenate([even + odd, even - odd])
    return np.flatnonzero(signs)

"""Running a netlist on many patterns at once, and finding patterns that chance would miss."""

import random
from typing import Final

from tcountdb_compute.circuit.netlist import AND, Netlist

_MOST_TABLE_BITS: Final = 1 << 29
_MOST_VISITS: Final = 1 << 20


def most_patterns(netlist: Netlist) -> int:
    """That one run may have, for the sake of memory."""
    return _MOST_TABLE_BITS // _size(netlist)


def most_runs(netlist: Netlist) -> int:
    """That a loop may make, for the sake of time."""
    return 1 + _MOST_VISITS // _size(netlist)


def _size(netlist: Netlist) -> int:
    return 1 + netlist.inputs + len(netlist.gates)


def run(netlist: Netlist, inputs: list[int], width: int) -> list[int]:
    """Bit p of the table of a node is its value in pattern p."""
    full, tables = (1 << width) - 1, [0, *inputs]
    for kind, first, second in netlist.gates:
        left = tables[first >> 1] ^ full if first & 1 else tables[first >> 1]
        right = tables[second >> 1] ^ full if second & 1 else tables[second >> 1]
        tables.append(left & right if kind == AND else left ^ right)
    return tables


def output_nodes(netlist: Netlist) -> list[int]:
    return list(dict.fromkeys(literal >> 1 for literal in netlist.outputs))


def rare_patterns(
    netlist: Netlist, tables: list[int], width: int, count: int, source: random.Random
) -> list[int]:
    """Guesses at patterns that move the topmost of the nodes that stood still in these tables."""
    full, first_gate = (1 << width) - 1, netlist.inputs + 1
    is_still = [table in (0, full) for table in tables]
    seen = output_nodes(netlist)
    for node, (_, first, second) in enumerate(netlist.gates, first_gate):
        if not is_still[node]:
            seen += [each >> 1 for each in (first, second) if is_still[each >> 1]]
    nodes = [node for node in dict.fromkeys(seen) if is_still[node] and node >= first_gate]
    return [_pattern_for(netlist, 2 * node + (tables[node] & 1), source) for node in nodes[:count]]


def _pattern_for(netlist: Netlist, goal: int, source: random.Random) -> int:
    """Traces the literal back to the inputs, and passes over conflicts."""
    true: set[int] = set()
    wanted = [goal]
    while wanted:
        literal = wanted.pop()
        if literal in true or literal ^ 1 in true:
            continue
        true.add(literal)
        if literal >> 1 <= netlist.inputs:
            continue
        kind, first, second = netlist.gates[(literal >> 1) - netlist.inputs - 1]
        if kind != AND:
            if second in true or second ^ 1 in true:
                first, second = second, first
            value = first in true or (first ^ 1 not in true and source.random() < 0.5)
            wanted += [second ^ value ^ literal & 1, first ^ (not value)]
        elif not literal & 1:
            wanted += [first, second]
        elif first ^ 1 not in true and second ^ 1 not in true:
            free = [each for each in (first, second) if each not in true]
            wanted += [source.choice(free) ^ 1] if free else []
    return sum(
        (2 * node in true or (2 * node + 1 not in true and source.random() < 0.5)) << node - 1
        for node in range(1, netlist.inputs + 1)
    )
